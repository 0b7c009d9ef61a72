"""Prints a NetCDF file as JSON, as the netCDF4 library reads it. A fill value is null."""

import json
import sys

import netCDF4


def masks_of(variable):
    masks = getattr(variable, "flag_masks", None)
    return None if masks is None else {"type": masks.dtype.str[1:], "values": masks.tolist()}


def described(variable):
    values = variable[:]
    is_text = variable.dtype.kind == "S"
    return {
        "type": variable.dtype.str[1:],
        "dimensions": variable.dimensions,
        "attributes": {name: str(variable.getncattr(name)) for name in variable.ncattrs()},
        "flag_masks": masks_of(variable),
        "values": (netCDF4.chartostring(values) if is_text else values).tolist(),
    }


with netCDF4.Dataset(sys.argv[1]) as dataset:
    attributes = {name: str(dataset.getncattr(name)) for name in dataset.ncattrs()}
    json.dump({"attributes": attributes, **{name: described(v) for name, v in dataset.variables.items()}}, sys.stdout)
