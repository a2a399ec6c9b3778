"""`python -m benchmarks [AREA...] [--scale S]`: runs us beside the peers and prints the ratios."""

import argparse
from importlib import import_module
from pathlib import Path

from benchmarks.common import Figure


def _areas() -> list[str]:
    files = sorted(Path(__file__).parent.glob("[a-z]*.py"))
    return [file.stem for file in files if "\ndef run(" in file.read_text(encoding="utf-8")]


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _line(figure: Figure) -> str:
    line = f"{figure.name}: {_number(figure.ours)} {figure.unit}"
    if figure.peer:
        line += f" / {_number(figure.peer)} ({figure.peer_name or 'peer'}) = {figure.ratio:.3g}"
    for sign, target in ((">=", figure.at_least), ("<=", figure.at_most)):
        if target is not None:
            line += f"  [target {sign} {target:g}: {'met' if figure.met else 'MISSED'}]"
    return line


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("areas", nargs="*", metavar="AREA", help=f"{', '.join(_areas())} (default: all)")
    parser.add_argument("--scale", type=float, default=1, help="a share of the full sizes, such as 0.1")
    arguments = parser.parse_args()
    if unknown := set(arguments.areas) - set(_areas()):
        parser.error(f"there is no area {unknown.pop()}")
    for area in arguments.areas or _areas():
        print(f"\n{area} (scale {arguments.scale:g})", flush=True)
        for figure in import_module(f"benchmarks.{area}").run(arguments.scale):
            print(f"  {_line(figure)}", flush=True)


if __name__ == "__main__":
    main()
