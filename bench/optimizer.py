"""Optuna's TPE by ask and tell, so that both sides minimise the same code. It answers one JSON line with another."""

import json
import sys

import optuna

optuna.logging.set_verbosity(optuna.logging.ERROR)
print(json.dumps({"optuna": optuna.__version__}), flush=True)

for line in sys.stdin:
    request = json.loads(line)
    command, args, result = request["command"], request["args"], True
    if command == "start":
        sampler = optuna.samplers.TPESampler(n_startup_trials=10, seed=args["seed"])
        study, space = optuna.create_study(sampler=sampler), args["space"]
    elif command == "ask":
        trial = study.ask()
        result = {name: trial.suggest_float(name, one["low"], one["high"]) for name, one in space.items()}
    else:
        study.tell(trial, args["value"])
    print(json.dumps(result), flush=True)
