"""Speed and memory on Wallonia and on a synthetic region, beside Fortran EPIC if it is given."""

import argparse
import logging
import os
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

from llvmlite import binding

import regional_model
from benchmarks.arithmetic import count_operations, peak_rates
from benchmarks.epic import site_years_per_second
from benchmarks.files import CHECKOUT, GRIDS
from benchmarks.meter import measure, time_command
from benchmarks.processes import time_by_process
from benchmarks.sample import Sample
from regional_model.engine.tiles import compile_kernels

DATA = CHECKOUT.parent / "shared/data"
EPIC_INPUTS = DATA / "epic/timing_inputs"
ROUNDS = 7
PAUSE = 4  # s between timings of the kernels during a run


def build_grid(folder: Path, cells: int) -> Path:
    """The demo region, with drains and irrigation on its cropland."""
    file = regional_model.init(folder / "region", cells=cells) / "region.toml"
    file.write_text(file.read_text().replace("# drains =", "drains =").replace("# irrigation =", "irrigation ="))
    regional_model.build(file.parent, folder / "grid.zarr")
    return folder / "grid.zarr"


def time_compilation(folder: Path) -> None:
    program = "from regional_model.engine.tiles import compile_kernels; compile_kernels()"
    start = time.monotonic()
    subprocess.run([sys.executable, "-c", program], env=os.environ | {"NUMBA_CACHE_DIR": str(folder)}, check=True)
    print(f"The first compilation takes {time.monotonic() - start:.0f} s")


def time_start(grid: Path, folder: Path) -> None:
    """Until the first task has saved its checkpoint, in a run of one day."""
    (scenario := folder / "one_day.toml").write_text(
        "run = { start = 2000-01-01, end = 2000-01-01, spin_up_years = 0 }"
    )
    seconds = []
    for number in range(3):
        store, start = folder / f"day_{number}.zarr", time.monotonic()
        words = [sys.executable, "-m", "regional_model", "run", grid, "-o", store, "--scenario", scenario]
        with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as command:  # type: ignore
            while not any(store.glob("internal/checkpoints/*/*.zip")):
                if command.poll() is not None:
                    raise SystemExit(f"{words} saved no checkpoint")
                time.sleep(0.05)
            seconds.append(time.monotonic() - start)
            command.terminate()
    print(f"A later start takes {statistics.median(seconds):.1f} s to the first simulated day")


def time_kernels(samples: dict[str, Sample], epic: Path | None) -> dict[str, float]:
    """Returns each sample's CPU-seconds for a year. They take turns with EPIC, since a machine's speed drifts."""
    ours, theirs = {name: list[float]() for name in samples}, []
    for _ in range(ROUNDS):
        for name, sample in samples.items():
            ours[name].append(sample.simulate_year())
        theirs += [site_years_per_second(epic.resolve(), EPIC_INPUTS)] if epic else []
    if theirs:
        spread = f"{min(theirs):.0f} to {max(theirs):.0f}"
        print(f"EPIC: {statistics.median(theirs):.0f} site-years per CPU-second ({spread})")
    else:
        print("EPIC not timed: make bench EPIC=PROGRAM")
    seconds = {name: statistics.median(own) for name, own in ours.items()}
    for name, sample in samples.items():
        print(f"Kernels, {name}, in unit-years per CPU-second:")
        for which, units in (("all units", sample.tiles.count), ("without sealed land and water", sample.land_units)):
            ratio = f", {units / seconds[name] / statistics.median(theirs):.1f} times EPIC" if theirs else ""
            print(f"  {units / seconds[name]:,.0f} {which}{ratio}")
    return seconds


def explain_kernels(sample: Sample, seconds: float) -> None:
    shares = sorted(time_by_process(sample, 3).items(), key=lambda pair: -pair[1])
    print("Time by process, %:", ", ".join(f"{name} {100 * share:.1f}" for name, share in shares if share > 0.002))
    counts, peaks = count_operations(sample), peak_rates()
    print(f"A unit's day takes {1e9 * seconds / sample.tiles.count / 365:.0f} ns")
    for kind, count in counts.items():
        print(
            f"  {count:,.0f} operations ({kind}) take {1e9 * count / peaks[kind]:.0f} ns at {peaks[kind]:.2g} a second"
        )


def time_region(name: str, grid: Path, sample: Sample | None, seconds: float) -> None:
    """The sample's year took `seconds` on an idle machine. It is timed all through the run too, to share its drift."""
    store, meanwhile = grid.with_name(f"{name}_run.zarr"), []
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(time_command, "run", store, grid)
        while sample and wait([running], PAUSE).not_done:
            meanwhile.append(sample.simulate_year())
    run = running.result()
    rate = run.unit_years / run.cpu
    print(f"{name}: run takes {run.elapsed:.0f} s and {run.megabytes:,.0f} MB for {run.unit_years:,.0f} unit-years")
    print(f"  {rate:,.0f} per CPU-second of all its processes")
    if sample:
        for when, taken in (("before it", seconds), ("during it", statistics.mean(meanwhile))):
            kernels = sample.tiles.count / taken
            print(f"  {100 * rate / kernels:.0f} % of the kernels' {kernels:,.0f} {when}")
    report = measure("report", store, "-o", page := store.with_suffix(".html"))
    print(f"  its report takes {report.elapsed:.0f} s, and has {page.stat().st_size / 1e6:.1f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--epic", type=Path, help="the EPIC1102 program")
    parser.add_argument("--quick", action="store_true", help="leave out the whole runs, which take minutes")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="a new folder in which the stores stay")
    arguments = parser.parse_args()
    if arguments.epic and not (os.access(arguments.epic, os.X_OK) and EPIC_INPUTS.is_dir()):
        parser.error(f"--epic needs {arguments.epic} to be a program, and its inputs in {EPIC_INPUTS}")
    logging.disable(logging.WARNING)
    processor = os.environ.get("NUMBA_CPU_NAME") or binding.get_host_cpu_name()
    print(f"Compiled for {processor}, on {os.cpu_count()} cores")

    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        time_compilation(Path(scratch) / "cache")
        compile_kernels()
        grids = {"synthetic": build_grid(folder, 2000)}
        if not DATA.is_dir():
            print(f"The real regions are not timed: their data are not in {DATA}")
        for name, data in {"Moselle": DATA / "moselle", "Wallonia": DATA}.items() if DATA.is_dir() else ():
            grids[name] = folder / f"{name}.zarr"
            cost = measure("build", GRIDS / name.lower(), "--data", data, "-o", grids[name])
            print(f"{name}: build takes {cost.elapsed:.0f} s and {cost.megabytes:,.0f} MB")
        largest = list(grids)[-1]
        time_start(grids[largest], folder)
        samples = {name: Sample(grids[name]) for name in ("synthetic", largest)}
        seconds = time_kernels(samples, arguments.epic)[largest]
        explain_kernels(samples[largest], seconds)
        for name in () if arguments.quick else list(grids)[-2:]:
            time_region(name, grids[name], samples[name] if name == largest else None, seconds)


if __name__ == "__main__":
    main()
