rule write_ledger:
    input:
        [plan.folder / "claims.csv" for plan in PLANS.values()],
        [plan.stamp for plan in PLANS.values()],
    output:
        claims=OUT / "claims.csv",
        provenance=OUT / "provenance.json",
        stamp=REPORT.ledger_stamp,
    log:
        OUT / "logs" / "ledger.log",
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    params:
        python=PYTHON,
        settings=lambda wildcards: SETTINGS.to_json(),
    message:
        "Writing the ledger"
    shell:
        "{params.python:q} workflow/scripts/write_ledger.py"
        " {params.settings:q} {output.stamp:q} > {log:q} 2>&1"
