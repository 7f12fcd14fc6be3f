if REPORT.overview:

    rule draw_overview:
        input:
            [results_of(plan) for plan in PLANS.values()],
            rules.write_ledger.output,
        output:
            figures=for_report(REPORT.overview.figures, "Overview"),
            notebook=REPORT.overview.folder / "notebook.ipynb",
            stamp=REPORT.overview.stamp,
        log:
            OUT / "logs" / "overview.log",
        priority: 1
        conda:
            ENVIRONMENT
        params:
            python=PYTHON,
            settings=lambda wildcards: SETTINGS.to_json(),
        message:
            "overview: running the notebook"
        shell:
            "{params.python:q} workflow/scripts/run_notebook.py"
            " {params.settings:q} overview {output.stamp:q} > {log:q} 2>&1"


rule write_site:
    input:
        REPORT.material,
    output:
        REPORT.site_files,
        stamp=REPORT.site_stamp,
    log:
        OUT / "logs" / "site.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        python=PYTHON,
        settings=lambda wildcards: SETTINGS.to_json(),
    message:
        "Writing the site"
    shell:
        "{params.python:q} workflow/scripts/write_report.py"
        " {params.settings:q} site {output.stamp:q} > {log:q} 2>&1"


rule write_supplement:
    input:
        REPORT.material,
    output:
        REPORT.supplements,
        stamp=REPORT.supplement_stamp,
    log:
        OUT / "logs" / "supplement.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        python=PYTHON,
        settings=lambda wildcards: SETTINGS.to_json(),
    message:
        "Typesetting the supplement"
    shell:
        "{params.python:q} workflow/scripts/write_report.py"
        " {params.settings:q} supplement {output.stamp:q} > {log:q} 2>&1"
