"""costs.json: a design's capital and timing, which `appraise` finds in its output folder."""

import json
from pathlib import Path
from typing import Any

import netdesign
from netdesign.equilibrium import Result
from netdesign.model import InputError
from netdesign.studies.option_types import check_options

_NAME = "costs.json"
_OPTIONS = {"capital", "life", "opens"}


def costs_file(result: Result) -> dict[str, bytes]:
    from netdesign.studies.appraisal.designs import design_costs

    options = {k: v for k, v in design_costs(result, 1.0).options().items() if k in _OPTIONS}
    return {_NAME: json.dumps(options, indent=2).encode()} if options else {}


def read_costs(source: str) -> dict[str, Any]:
    """Options of `appraise`, if this source is a folder that has any."""
    path = Path(source) / _NAME
    try:
        options = dict(json.loads(path.read_bytes())) if path.is_file() else {}
        if not options.keys() <= _OPTIONS:
            raise InputError(f"It may hold only {', '.join(sorted(_OPTIONS))}.")
        check_options(netdesign.appraise, options)
    except (OSError, ValueError, TypeError, RecursionError) as error:
        raise InputError(f"{path} cannot be read. {error}") from None
    return options
