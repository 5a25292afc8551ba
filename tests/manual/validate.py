"""Usage: validate.py SCHEMA PIPELINE..."""
import json
import sys
from pathlib import Path

import jsonschema
import yaml

schema = json.loads(Path(sys.argv[1]).read_text())
validator = jsonschema.validators.validator_for(schema, default=None)
validator.check_schema(schema)
faults = [
    f"{path}: {fault.json_path}: {fault.message}"
    for path in sys.argv[2:]
    for fault in validator(schema).iter_errors(yaml.safe_load(Path(path).read_text()))
]
print(*faults, sep="\n")
sys.exit(1 if faults else 0)
