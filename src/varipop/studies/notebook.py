"""What a study's notebook needs in order to run both in the workflow and by hand."""

from pathlib import Path

__all__ = ["locate"]


def locate(file: str) -> Path:
    """Find a file from here or from a folder above, since Jupyter starts in the notebook's folder.

    Parameters
    ----------
    file : str
        Its path.

    Returns
    -------
    Path
        The nearest such file, or else the path as it was given.
    """
    places = [Path(file), *(folder / file for folder in Path.cwd().parents)]
    return next((place for place in places if place.is_file()), places[0])
