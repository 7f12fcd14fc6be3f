if REPORT.overview:

    rule draw_overview:
        input:
            [results_of(plan) for plan in PLANS.values()],
            rules.write_ledger.output,
            GATE.stamp(REPORT.overview.stamp),
        output:
            figures=for_report(REPORT.overview, "Overview"),
            notebook=REPORT.overview.folder / "notebook.ipynb",
            stamp=REPORT.overview.stamp,
        log:
            OUT / "logs" / "overview.log",
        benchmark:
            OUT / "timings" / "overview.tsv"
        priority: 1
        conda:
            ENVIRONMENT
        params:
            command=job(
                "run_notebook", SETTINGS.to_json(), "overview", REPORT.overview.stamp
            ),
        message:
            "overview: running the notebook"
        shell:
            "{params.command:q} > {log:q} 2>&1"


for chapter in filter(None, [REPORT.database, REPORT.backtests]):

    rule:
        name:
            f"draw_{chapter.key}"
        input:
            GATE.stamp(chapter.stamp),
        output:
            figures=for_report(chapter, chapter.key.capitalize()),
            tables=chapter.tables,
            notebook=chapter.folder / "notebook.ipynb",
            stamp=chapter.stamp,
        log:
            OUT / "logs" / f"{chapter.key}.log",
        benchmark:
            OUT / "timings" / f"{chapter.key}.tsv"
        priority: 4  # early, so that the studies find the forecast's kernels compiled
        conda:
            ENVIRONMENT
        params:
            chapter=chapter.key,
            command=job("run_notebook", SETTINGS.to_json(), chapter.key, chapter.stamp),
        message:
            "{params.chapter}: running the notebook"
        shell:
            "{params.command:q} > {log:q} 2>&1"


rule database:
    input:
        rules.draw_database.output if REPORT.database else [],
    localrule: True
    params:
        done=(
            f"The chapter is in {REPORT.database.folder}"
            if REPORT.database
            else NO_DATABASE
        ),
    message:
        "{params.done}"


if REPORT.backtests:

    rule backtests:
        input:
            rules.draw_backtests.output,
        localrule: True
        params:
            folder=REPORT.backtests.folder,
        message:
            "The chapter is in {params.folder}"


PUBLISHED = {"site": REPORT.site_files} | {name: REPORT.pdfs(name) for name in PDFS}

for product, files in PUBLISHED.items():

    rule:
        name:
            f"write_{product}"
        input:
            REPORT.material,
            GATE.stamp(REPORT.stamps[product]),
        output:
            files,
            stamp=REPORT.stamps[product],
        log:
            OUT / "logs" / f"{product}.log",
        benchmark:
            OUT / "timings" / f"{product}.tsv"
        localrule: True
        conda:
            ENVIRONMENT
        params:
            product=product,
            command=job(
                "write_report", SETTINGS.to_json(), product, REPORT.stamps[product]
            ),
        message:
            "Writing the {params.product}"
        shell:
            "{params.command:q} > {log:q} 2>&1"
