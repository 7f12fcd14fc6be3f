rule write_ledger:
    input:
        [plan.folder / "claims.csv" for plan in PLANS.values()],
        [plan.folder / "conclusions.csv" for plan in PLANS.values()],
        [plan.stamp for plan in PLANS.values()],
        GATE.stamp(REPORT.ledger_stamp),
    output:
        claims=REPORT.ledger,
        conclusions=REPORT.conclusions,
        provenance=REPORT.provenance,
        stamp=REPORT.ledger_stamp,
    log:
        OUT / "logs" / "ledger.log",
    benchmark:
        OUT / "timings" / "ledger.tsv"
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    params:
        command=job("write_ledger", SETTINGS.to_json(), REPORT.ledger_stamp),
    message:
        "Writing the ledger"
    shell:
        "{params.command:q} > {log:q} 2>&1"
