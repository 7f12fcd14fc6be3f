"""The released path of `plots.diagram`."""

from varipop.plots.diagram import Diagram as Diagram
