"""The released path of `studies.notebook`."""

from varipop.studies.notebook import locate as locate
