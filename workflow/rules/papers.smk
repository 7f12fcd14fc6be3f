rule run_experiment:
    input:
        GATE.cache(PLANS),
    output:
        OUT / "{paper}" / "cache" / "{module}.{hash}.{chunk}.done",
    log:
        OUT / "logs" / "{paper}" / "{module}.{hash}.{chunk}.log",
    benchmark:
        OUT / "timings" / "{paper}" / "{module}.{hash}.{chunk}.tsv"
    wildcard_constraints:
        paper=r"\w+",
        module=r"\w+",
    priority: lambda wildcards: launch.priority(PLANS, wildcards)
    conda:
        ENVIRONMENT
    params:
        command=lambda wildcards, output: job(
            "run_experiment",
            PLANS[wildcards.paper].settings.to_json(),
            wildcards.paper,
            output[0],
        ),
    message:
        "{wildcards.paper}: computing {wildcards.module}, part {wildcards.chunk}"
    shell:
        "{params.command:q} > {log:q} 2>&1"


for key, plan in PLANS.items():

    rule:
        name:
            f"draw_{key}"
        input:
            plan.receipts,
            GATE.stamp(plan.stamp),
        output:
            figures=for_report(plan, plan.paper.short),
            tables=plan.tables,
            notebook=plan.folder / "notebook.ipynb",
            claims=plan.folder / "claims.csv",
            conclusions=plan.folder / "conclusions.csv",
            stamp=plan.stamp,
        log:
            OUT / "logs" / key / "notebook.log",
        benchmark:
            OUT / "timings" / key / "notebook.tsv"
        priority: 1
        conda:
            ENVIRONMENT
        params:
            paper=key,
            command=job("run_notebook", plan.settings.to_json(), key, plan.stamp),
        message:
            "{params.paper}: running the notebook"
        shell:
            "{params.command:q} > {log:q} 2>&1"

    rule:
        name:
            key
        input:
            results_of(plan),
        localrule: True
        message:
            "{rule} is built"
