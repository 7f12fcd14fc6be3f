# Reproduce the papers: snakemake --cores N [paper] [--config scale=quick]

from pathlib import Path

from snakemake.utils import min_version

min_version("9.17")


configfile: Path(workflow.basedir, "workflow", "config.yaml")


report: "workflow/report.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/papers.smk"
include: "workflow/rules/ledger.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/studies.smk"


rule all:
    default_target: True
    input:
        [results_of(plan) for plan in PLANS.values()],
        rules.write_ledger.output,
        REPORT.material,
        REPORT.drawn,
        rules.write_site.output,
        rules.write_article.output,
        rules.write_supplement.output,
        rules.studies.input,
    message:
        "Everything is built"


onstart:
    launch.handle_sigterm_aside()


onsuccess:
    provenance.complete(REPORT)
    print(closing_words(REPORT))


onerror:
    provenance.complete(REPORT)
