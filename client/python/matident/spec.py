"""Turns a dict in the shape of a job file into the job message. The message's descriptor is the schema."""

import json
import math
import os
import re
from collections.abc import Iterable, Mapping
from typing import Any, NoReturn

from google.protobuf.descriptor import EnumDescriptor, FieldDescriptor

from matident.errors import InputError, suggest
from matident.v1 import job_pb2, options_pb2

_TRUTHS = {"false": False, "no": False, "true": True, "yes": True}


def make_spec(job: Mapping[str, Any]) -> job_pb2.JobSpec:
    """Raises InputError, which names the key. The daemon checks what the keys mean."""
    spec = job_pb2.JobSpec()
    _fill(spec, job, "")
    return spec


def make_settings(settings: Mapping[str, Any] | Iterable[str]) -> list[str]:
    """Each as PATH=VALUE. JSON is YAML too."""
    if not isinstance(settings, Mapping):
        return [settings] if isinstance(settings, str) else list(settings)
    return [f"{path}={json.dumps(value, default=_plain, ensure_ascii=False)}"
            for path, value in settings.items()]


def enum_words(enum: EnumDescriptor) -> dict[str, int]:
    """The choices as job files spell them: "plane_stress" for KINEMATICS_PLANE_STRESS."""
    prefix = len(enum.values[0].name) - len("UNSPECIFIED")
    return {value.name[prefix:].lower(): value.number for value in list(enum.values)[1:]}


def is_repeated(field: Any) -> bool:
    # Protobuf 6 has the first, and earlier ones only the second.
    return bool(field.is_repeated if hasattr(field, "is_repeated") else field.label == field.LABEL_REPEATED)


def _refuse(key: str, message: str) -> NoReturn:
    raise InputError(f"{key or 'the job'}: {message}")


def _plain(value: Any) -> Any:
    """NumPy's arrays and numbers, tuples and paths as what YAML would give."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return list(value) if isinstance(value, (tuple, range)) else value


def _number(value: Any) -> float | None:
    """Text counts too, since PyYAML takes 2e5 for text."""
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        return None
    return number if math.isfinite(number) and not isinstance(value, bool) else None


def _choice(field: Any, value: Any) -> int | None:
    return enum_words(field.enum_type).get(re.sub("[- ]", "_", str(value).strip().lower()))


def _takes(field: Any, value: Any) -> bool:
    if isinstance(value, list):
        return is_repeated(field)
    if field.type in (FieldDescriptor.TYPE_DOUBLE, FieldDescriptor.TYPE_UINT32):
        return _number(value) is not None
    return field.enum_type is None or _choice(field, value) is not None


def _scalar(field: Any, value: Any, key: str) -> Any:
    if isinstance(value, (list, Mapping)):
        _refuse(key, "expected a single value, not a list or keys.")
    if field.type == FieldDescriptor.TYPE_STRING:
        if not isinstance(value, (str, int, float)) or isinstance(value, bool):
            _refuse(key, f"{value!r} is not text.")
        return str(value).strip()
    if field.type == FieldDescriptor.TYPE_BOOL:
        if str(value).lower() not in _TRUTHS:
            _refuse(key, f"{value!r} is neither true nor false.")
        return _TRUTHS[str(value).lower()]
    if field.enum_type is not None:
        if (choice := _choice(field, value)) is None:
            choices = suggest(str(value), enum_words(field.enum_type))
            _refuse(key, f"{value!r} is not a choice here. {choices}")
        return choice
    if (number := _number(value)) is None:
        _refuse(key, f"{value!r} is not a number. Give it in the job's units and without a unit.")
    if field.type == FieldDescriptor.TYPE_DOUBLE:
        return number
    if not 0 <= number <= 4e9 or not number.is_integer():
        _refuse(key, f"{value!r} is not a count. Give a whole number.")
    return int(number)


def _given(value: Any, key: str) -> Any:
    if value is None:
        _refuse(key, "has no value. Give one, or remove the key.")
    return _plain(value)


def _fill(message: Any, value: Any, key: str) -> None:
    fields = {field.name: field for field in message.DESCRIPTOR.fields}
    if not isinstance(value, Mapping):
        short = [field for field in fields.values() if field.GetOptions().Extensions[options_pb2.shorthand]]
        if not short:
            _refuse(key, f"expected a dict, with keys such as {next(iter(fields))!r}.")
        # What begins as a number is refused as one.
        numeric = [field for field in short if field.type == FieldDescriptor.TYPE_DOUBLE]
        seems_a_number = isinstance(value, float) or re.match(r"[-+.\d]", str(value))
        meant = numeric[0] if numeric and seems_a_number else short[-1]
        _fill_field(message, next((field for field in short if _takes(field, value)), meant), value, key)
        return
    for name, inner in value.items():
        place = f"{key}.{name}" if key else str(name)
        if name is True and "on" in fields:
            name = "on"  # PyYAML reads this key as a truth value.
        if name not in fields:
            _refuse(place, f"unknown key {name!r}. {suggest(str(name), fields)}")
        choice = fields[name].containing_oneof
        if choice is not None and (other := message.WhichOneof(choice.name)):
            _refuse(place, f"cannot go with {other!r}. Keep one of the two.")
        _fill_field(message, fields[name], _given(inner, place), place)


def _fill_field(message: Any, field: Any, value: Any, key: str) -> None:
    target = getattr(message, field.name)
    if field.message_type is not None and field.message_type.GetOptions().map_entry:
        if not isinstance(value, Mapping):
            _refuse(key, "expected a dict.")
        entry = field.message_type.fields_by_name["value"]
        for name, item in value.items():
            place = f"{key}.{name}"
            if entry.message_type is None:
                target[str(name)] = _scalar(entry, _given(item, place), place)
            else:
                _fill(target[str(name)], _given(item, place), place)
    elif is_repeated(field):
        # A list of one needs no brackets.
        for position, item in enumerate(value if isinstance(value, list) else [value]):
            place = f"{key}[{position}]"
            if field.message_type is None:
                target.append(_scalar(field, _given(item, place), place))
            else:
                _fill(target.add(), _given(item, place), place)
    elif field.message_type is None:
        setattr(message, field.name, _scalar(field, value, key))
    else:
        target.SetInParent()
        _fill(target, value, key)
