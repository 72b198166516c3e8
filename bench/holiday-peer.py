"""The public holidays of the Python package `holidays`. It answers one JSON line with another."""

import json
import sys

import holidays

print(json.dumps({"holidays": holidays.__version__}), flush=True)

for line in sys.stdin:
    years = json.loads(line)["args"]["years"]
    days = {
        code: sorted(str(day) for day in holidays.country_holidays(code, years=years) if day.weekday() < 5)
        for code in holidays.list_supported_countries(include_aliases=False)
    }
    print(json.dumps(days), flush=True)
