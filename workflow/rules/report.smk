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


if REPORT.database:

    rule draw_database:
        input:
            GATE.stamp(REPORT.database.stamp),
        output:
            figures=for_report(REPORT.database, "Database"),
            tables=REPORT.database.tables,
            notebook=REPORT.database.folder / "notebook.ipynb",
            stamp=REPORT.database.stamp,
        log:
            OUT / "logs" / "database.log",
        benchmark:
            OUT / "timings" / "database.tsv"
        priority: 1
        conda:
            ENVIRONMENT
        params:
            command=job(
                "run_notebook", SETTINGS.to_json(), "database", REPORT.database.stamp
            ),
        message:
            "database: running the notebook"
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


rule write_site:
    input:
        REPORT.material,
        GATE.stamp(REPORT.site_stamp),
    output:
        REPORT.site_files,
        stamp=REPORT.site_stamp,
    log:
        OUT / "logs" / "site.log",
    benchmark:
        OUT / "timings" / "site.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    params:
        command=job("write_report", SETTINGS.to_json(), "site", REPORT.site_stamp),
    message:
        "Writing the site"
    shell:
        "{params.command:q} > {log:q} 2>&1"


rule write_supplement:
    input:
        REPORT.material,
        GATE.stamp(REPORT.supplement_stamp),
    output:
        REPORT.supplements,
        stamp=REPORT.supplement_stamp,
    log:
        OUT / "logs" / "supplement.log",
    benchmark:
        OUT / "timings" / "supplement.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    params:
        command=job(
            "write_report", SETTINGS.to_json(), "supplement", REPORT.supplement_stamp
        ),
    message:
        "Typesetting the supplement"
    shell:
        "{params.command:q} > {log:q} 2>&1"
