"""The files of our own chapters, the site and the PDFs, and the stamps that keep them fresh."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

from varipop._core import sources
from varipop._core.files import base_name, checksum
from varipop.compendium import catalogue
from varipop.compendium.build import notebooks, plan
from varipop.compendium.catalogue import BACKTESTS
from varipop.compendium.publish import manual
from varipop.compendium.publish.scaffold import files_under
from varipop.compendium.settings import Settings

TEMPLATES = Path(__file__).parent / "templates"
OVERVIEW, DATABASE = "overview", "database"
OWN_CHAPTERS = (OVERVIEW, DATABASE, BACKTESTS)
FIELD_SCORES = "varipop.chapters.backtests.scores"  # the module that back-tests real data
PAGES = (
    "index", "conclusions", "ledger", "differences", "code", "manual", "provenance", "references",
)  # fmt: skip
LIBRARY = "library"  # the site's listing of the code that the chapters share
PDFS = ("article", "supplement")
_SHARED_TEMPLATES = ("notebook.lua", "references.csl", "own_sources.yaml")


def database_parameters(settings: Settings) -> dict[str, object]:
    """Return the parameters of the database's notebook."""
    options = dict(settings.database)
    output = settings.folder.absolute() / DATABASE  # a relative one would start from the files
    places = {"example": str(_example(settings)), "output": str(output)}
    return {"files": options.pop("file"), "options": options} | places


def stored_scores(settings: Settings) -> Path:
    """Return the table of our back-tests of real data, which stands in for the data."""
    return Path(settings.root, "data", "reference", "backtests.csv")


def _example(settings: Settings) -> Path:
    return Path(settings.root, "data", "examples", "matrix_loggerhead.csv")


@dataclass(frozen=True)
class OwnChapter:
    """Where the notebook of a chapter of our own reads and writes, in a `PaperPlan`'s terms."""

    settings: Settings
    key: str
    figure_names: list[str]
    table_names: list[str]
    ingredients: Callable[[], object]  # what its results depend on, besides the notebook

    @property
    def folder(self) -> Path:
        return self.settings.folder / self.key

    @property
    def notebook(self) -> Path:
        return Path(self.settings.root, "notebooks", f"{self.key}.ipynb")

    @property
    def figures(self) -> list[Path]:
        names = [f"{name}.{suffix}" for name in self.figure_names for suffix in plan.FIGURE_FORMATS]
        return [self.folder / "figures" / name for name in names]

    @property
    def tables(self) -> list[Path]:
        return [self.folder / "tables" / f"{name}.csv" for name in self.table_names]

    @cached_property
    def stamp(self) -> Path:
        notebook = plan.notebook_fingerprint(self.notebook)
        return plan.stamp(self.settings, self.key, "run_notebook", notebook, self.ingredients())


@dataclass(frozen=True)
class ReportPlan:
    settings: Settings
    papers: list[plan.PaperPlan]

    @classmethod
    def of(cls, settings: Settings) -> "ReportPlan":
        return cls(settings, [plan.PaperPlan(settings.about(key), key) for key in settings.papers])

    @cached_property
    def overview(self) -> OwnChapter | None:
        """The overview draws on every paper, so a run of some of them has none."""

        def papers() -> list[str]:
            return sorted(paper.stamp.name for paper in self.papers)

        figures = [f"fig{number}" for number in range(1, 7)]
        overview = OwnChapter(self.settings, OVERVIEW, figures, [], papers)
        return overview if self._has_every_paper and overview.notebook.is_file() else None

    @cached_property
    def database(self) -> OwnChapter | None:
        if not self.settings.database:
            return None

        @cache  # the ledger's stamp asks too
        def ingredients() -> list[object]:
            return [
                sorted(self.settings.database_with(lambda path, _: base_name(path)).items()),
                sorted(self.settings.checksums("database.").items()),
                checksum(_example(self.settings)),
            ]

        figures = [f"ext{number}" for number in (1, 2, 3, 4)]
        return OwnChapter(self.settings, DATABASE, figures, ["tableext1", "tableext2"], ingredients)

    @cached_property
    def backtests(self) -> OwnChapter | None:
        """It comes with a run of every paper, or with any of its own data."""
        settings = self.settings

        @cache
        def ingredients() -> list[object]:
            return [
                (settings.scale, settings.seed, settings.replicates),
                sorted(settings.checksums(f"inputs.{BACKTESTS}.").items()),
                sources.fingerprint([FIELD_SCORES]) if settings.inputs.get(BACKTESTS) else None,
                checksum(stored_scores(settings)),
                [catalogue.paper(key) for key in ("pfister2003", "vindenes2011")],  # their cases
            ]

        figures = ["ext1", "ext2", "ext3"]
        chapter = OwnChapter(settings, BACKTESTS, figures, ["tableext1", "tableext2"], ingredients)
        is_wanted = self._has_every_paper or settings.inputs.get(BACKTESTS)
        return chapter if is_wanted and chapter.notebook.is_file() else None

    @property
    def _has_every_paper(self) -> bool:
        return set(self.settings.papers) == set(catalogue.keys())

    @property
    def own_chapters(self) -> list[OwnChapter]:
        return [chapter for chapter in (self.overview, self.database, self.backtests) if chapter]

    @property
    def chapters(self) -> list[OwnChapter | plan.PaperPlan]:
        in_order = self.overview, *self.papers, self.database, self.backtests
        return [chapter for chapter in in_order if chapter]

    def chapter(self, key: str) -> OwnChapter | plan.PaperPlan:
        return {chapter.key: chapter for chapter in self.chapters}[key]

    @property
    def citation(self) -> Path:
        return Path(self.settings.root, "CITATION.cff")

    @property
    def life_cycles(self) -> Path:
        """What real life cycles show: this run's table, or with no database a stored one."""
        if self.database:
            return self.database.folder / "figures" / "ext4.csv"
        return self._stored_life_cycles

    @property
    def _stored_life_cycles(self) -> Path:
        return Path(self.settings.root, "data", "reference", "life_cycles.csv")

    @cached_property
    def manual(self) -> dict[Path, str]:
        """The manual's pages, each with the part that it belongs to."""
        return manual.files(Path(self.settings.root))

    @cached_property
    def notebooks_to_try(self) -> list[Path]:
        """The notebooks that the site offers although no chapter is made from them."""
        folder = Path(self.settings.root, "notebooks")
        files = (folder / "tutorial.ipynb", folder / "explore.ipynb")
        return [file for file in files if file.is_file()]

    @property
    def notebooks(self) -> list[Path]:
        return [*self.notebooks_to_try, *(chapter.notebook for chapter in self.chapters)]

    @property
    def ledger(self) -> Path:
        return self.settings.folder / "claims.csv"

    @property
    def provenance(self) -> Path:
        return self.settings.folder / "provenance.json"

    @property
    def conclusions(self) -> Path:
        return self.settings.folder / "conclusions.csv"

    @cached_property
    def ledger_stamp(self) -> Path:
        papers = [paper.stamp.name for paper in self.papers]
        # The provenance names the optional files.
        database = self.database and self.database.ingredients()
        field_data = sorted(self.settings.checksums(f"inputs.{BACKTESTS}.").items())
        return plan.stamp(self.settings, "ledger", "write_ledger", papers, database, field_data)

    @property
    def drawn(self) -> list[Path]:
        """Return the files of every figure and table."""
        return [file for chapter in self.chapters for file in (*chapter.figures, *chapter.tables)]

    @property
    def material(self) -> list[Path]:
        """Return an output of each job that the site and the PDFs are made from.

        Stamps stand for the figures and tables. Snakemake records every input beside every
        output, and would read hundreds of such lists at each start.
        """
        notebooks = [chapter.folder / "notebook.ipynb" for chapter in self.chapters]
        return [*notebooks, self.ledger, self.provenance, self.conclusions, *self._upstream]

    @property
    def site(self) -> Path:
        return self.settings.folder / "site"

    @property
    def copies(self) -> dict[Path, Path]:
        """Map what the site holds a copy of to that copy. The site can then be moved alone."""
        results = (*self.drawn, self.ledger, self.conclusions)
        copies = {file: self.site / file.relative_to(self.settings.folder) for file in results}
        assets = files_under(TEMPLATES / "site", ["assets"])
        copies |= {TEMPLATES / "site" / asset: self.site / asset for asset in assets}
        copies |= {file: self.site / "notebooks" / file.name for file in self.notebooks}
        return copies | {self.citation: self.site / self.citation.name}

    @property
    def site_files(self) -> list[Path]:
        keys = [chapter.key for chapter in self.chapters]
        pages = [f"{name}.html" for name in (*PAGES, *keys)]
        pages += [f"code-{name}.html" for name in (*keys, LIBRARY)]
        pages += map(manual.page_of, self.manual)
        written = (*pages, "references.bib", "provenance.json")
        return [*(self.site / name for name in written), *self.copies.values()]

    def pdfs(self, name: str) -> list[Path]:
        """The site's copy is the PDF's own job, so that neither template rebuilds the other."""
        return [self.settings.folder / f"{name}.pdf", self.site / f"{name}.pdf"]

    @cached_property
    def stamps(self) -> dict[str, Path]:
        """The stamps of the site and of each of the `PDFS`."""
        pages = [(file.name, file.read_bytes()) for file in self.manual]
        cells = [
            notebooks.public_source(cell)
            for file in self.notebooks_to_try
            for cell in json.loads(file.read_bytes())["cells"]
        ]
        stamps = {"site": self._stamp("site", ["site"], pages, cells)}
        return stamps | {name: self._stamp(name, ["common.typ", f"{name}.typ"]) for name in PDFS}

    @property
    def _upstream(self) -> list[Path]:
        return [self.ledger_stamp, *(chapter.stamp for chapter in self.chapters)]

    def _stamp(self, job: str, own_templates: list[str], *ingredients: object) -> Path:
        templates = files_under(TEMPLATES, [*own_templates, *_SHARED_TEMPLATES])
        return plan.stamp(
            self.settings,
            job,
            "write_report",
            sources.fingerprint([f"varipop.compendium.publish.{job}"]),
            [stamp.name for stamp in self._upstream],
            [name.as_posix() for name in templates],
            *((TEMPLATES / name).read_bytes() for name in templates),
            self.citation.read_bytes(),
            self._stored_life_cycles.read_bytes(),
            *ingredients,
        )
