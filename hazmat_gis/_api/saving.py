"""A run as a folder, with its report."""

from pathlib import Path

from hazmat_gis._kernel import announcing_compilation
from hazmat_gis._maps.report import write_report
from hazmat_gis._progress import Listener, Progress
from hazmat_gis._results.folder import staged_run, write_json, write_parts
from hazmat_gis._results.reading import RECORD, record_text
from hazmat_gis._results.run import RunData


def save(run: RunData, folder: Path, again: bytes, listener: Listener | None) -> bytes:
    """Returns the text of the record, by which the folder is known again. See `staged_run` for `again`."""
    progress = Progress(listener)
    with announcing_compilation(listener), staged_run(folder, again=again) as draft:
        with progress.stage("Writing tables and layers"):
            write_parts(run, draft)
        with progress.stage("Writing the report"):
            write_report(run, draft / "report.html")
        record = run.record | {"seconds": _with_saving(run.record.get("seconds", {}), progress.seconds)}
        write_json(record, draft / RECORD)
        text = record_text(draft)
    run.record = record
    return text


def _with_saving(seconds: dict[str, float], saving: dict[str, float]) -> dict[str, float]:
    """The times of the first saving stay, so a run has one record however often it is saved."""
    if saving.keys() <= seconds.keys():
        return seconds
    stages = {stage: time for stage, time in seconds.items() if stage != "Total"} | saving
    stages["Total"] = seconds.get("Total", 0) + sum(saving.values())
    return {stage: round(time, 3) for stage, time in stages.items()}
