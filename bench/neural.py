"""scikit-learn's MLPRegressor on one thread. It answers one JSON line with another."""

import json
import sys
import time
import warnings

import numpy
import sklearn
from sklearn.neural_network import MLPRegressor
from threadpoolctl import threadpool_info, threadpool_limits

warnings.simplefilter("ignore")
threadpool_limits(1)
blas = [
    " ".join(str(pool.get(key)) for key in ("internal_api", "version", "architecture"))
    for pool in threadpool_info()
    if pool["user_api"] == "blas"
]
print(json.dumps({"sklearn": sklearn.__version__, "blas": ", ".join(blas) or "unknown"}), flush=True)

for line in sys.stdin:
    request = json.loads(line)
    args, result = request["args"], True
    if request["command"] == "load":
        X, y, train = numpy.array(args["X"]), numpy.array(args["y"]), args["train"]
        # It does not scale for itself, and is not timed while this does it.
        X = (X - X[:train].mean(0)) / X[:train].std(0)
        centre, spread = y[:train].mean(), y[:train].std()
    else:
        inputs, targets = X.astype(args["dtype"]), ((y - centre) / spread).astype(args["dtype"])
        start = time.process_time()
        model = MLPRegressor(**args["options"]).fit(inputs[:train], targets[:train])
        seconds = time.process_time() - start
        result = {"seconds": seconds, "predictions": (centre + spread * model.predict(inputs[train:])).tolist()}
    print(json.dumps(result), flush=True)
