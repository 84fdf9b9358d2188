"""Prints a config as a line of JSON, as the parser for its name reads it. Null if it is not valid."""
import json, sys, tomllib
import dotenv, yaml


def read(name):
    if name.endswith(".env"):
        return dict(dotenv.dotenv_values(name))
    with open(name, "rb") as file:
        return tomllib.load(file) if name.endswith(".toml") else yaml.safe_load(file)


def typed(value):
    """Text is itself. Any other single value is a list of its type and its spelling."""
    if isinstance(value, dict):
        return {str(key): typed(item) for key, item in value.items()}
    return value if isinstance(value, str) else [type(value).__name__, str(value)]


for name in sys.argv[1:]:
    try:
        print(json.dumps(typed(read(name))))
    except Exception:
        print("null")
