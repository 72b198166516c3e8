"""The Python side of the benchmarks. It answers one JSON line with another, and imports only what is installed."""

import csv
import gc
import importlib
import json
import sys
import time
import warnings

warnings.simplefilter("ignore")
replies, sys.stdout = sys.stdout, sys.stderr


def available():
    versions = {}
    for name in ("pandas", "lightgbm", "skforecast", "mlforecast"):
        try:
            versions[name] = importlib.import_module(name).__version__
        except Exception:
            pass
    return versions


def booster(threads):
    from lightgbm import LGBMRegressor

    return LGBMRegressor(n_jobs=threads, verbose=-1)


# Each of these prepares its data and returns the work to time.


def fit(path, rows, threads, options):
    import lightgbm
    import numpy

    table = numpy.fromfile(path).reshape(rows, -1)
    X, y = numpy.ascontiguousarray(table[:, 1:]), table[:, 0].copy()
    return lambda: lightgbm.train({"num_threads": threads, "verbose": -1, **options}, lightgbm.Dataset(X, y), 100)


def bike_forecaster(path):
    import pandas
    from skforecast.recursive import ForecasterRecursive

    y = pandas.read_csv(path, index_col=0, parse_dates=True)["users"].asfreq("60min")
    return ForecasterRecursive(booster(1), lags=24), y


def backtest(path, train):
    from skforecast.model_selection import TimeSeriesFold, backtesting_forecaster

    forecaster, y = bike_forecaster(path)
    folds = TimeSeriesFold(steps=36, initial_train_size=train, verbose=False)
    return lambda: backtesting_forecaster(forecaster, y, folds, "mean_absolute_error", n_jobs=1, show_progress=False)


def predict(path, train, steps, paths=None):
    forecaster, y = bike_forecaster(path)
    forecaster.fit(y[:train])
    if paths:
        return lambda: forecaster.predict_bootstrapping(steps, n_boot=paths)
    return lambda: forecaster.predict(steps)


def m4(path, lags):
    import pandas
    from mlforecast import MLForecast
    from mlforecast.target_transforms import Differences, LocalStandardScaler

    with open(path) as file:
        rows = list(csv.reader(file))[1:]
    series = [(row[0], [float(cell) for cell in row[1:] if cell]) for row in rows]
    del rows
    data = pandas.concat(pandas.DataFrame({"unique_id": name, "ds": range(len(y)), "y": y}) for name, y in series)

    def work():
        transforms = [Differences([24]), LocalStandardScaler()]
        MLForecast([booster(1)], freq=1, lags=lags, target_transforms=transforms).fit(data).predict(48)

    return work


def read_csv(path):
    import pandas

    return lambda: pandas.read_csv(path, index_col=0, parse_dates=True)


def peak_megabytes():
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def serve():
    preparers = {prepare.__name__: prepare for prepare in (fit, backtest, predict, m4, read_csv)}
    work = None
    print(json.dumps(available()), file=replies, flush=True)
    for line in sys.stdin:
        request = json.loads(line)
        if request["command"] == "time":
            gc.collect()
            start = time.perf_counter()
            work()
            result = time.perf_counter() - start
        elif request["command"] == "peak":
            result = peak_megabytes()
        else:
            work, result = preparers[request["command"]](**request["args"]), True
        print(json.dumps(result), file=replies, flush=True)


serve()
