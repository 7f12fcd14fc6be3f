for name, study in STUDIES.items():

    rule:
        name:
            f"study_{name}"
        input:
            GATE.stamp(study.stamp),
        output:
            report=study.folder / "report.html",
            summary=study.folder / "summary.json",
            notebook=study.folder / "notebook.ipynb",
            stamp=study.stamp,
        log:
            OUT / "logs" / "studies" / f"{name}.log",
        benchmark:
            OUT / "timings" / "studies" / f"{name}.tsv"
        conda:
            ENVIRONMENT
        params:
            study=name,
            command=job("run_study", study.to_json(), study.stamp),
        message:
            "{params.study}: running the study"
        shell:
            "{params.command:q} > {log:q} 2>&1"


rule studies:
    input:
        [getattr(rules, f"study_{name}").output for name in STUDIES],
    localrule: True
    params:
        folder=OUT / "studies",
    message:
        "The studies' reports are in {params.folder}"
