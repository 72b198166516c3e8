"""The peers of bench/panel.js. Each reads the same file, forecasts with an 80% interval, and writes the result."""
import sys

import pandas as pd

peer, source, target, horizon = *sys.argv[1:4], int(sys.argv[4])


def main():
    table = pd.read_csv(source, parse_dates=["date"]).rename(columns={"item": "unique_id", "date": "ds", "units": "y"})
    past = table[table.y.notna()]
    if peer == "statsforecast":
        from statsforecast import StatsForecast
        from statsforecast.models import AutoETS

        model = StatsForecast(models=[AutoETS(season_length=7, alias="forecast")], freq="D", n_jobs=2)
        result = model.forecast(df=past[["unique_id", "ds", "y"]], h=horizon, level=[80])
    else:
        from lightgbm import LGBMRegressor
        from mlforecast import MLForecast
        from mlforecast.lag_transforms import RollingMean
        from mlforecast.target_transforms import LocalStandardScaler
        from mlforecast.utils import PredictionIntervals

        model = MLForecast(
            models={"forecast": LGBMRegressor(n_jobs=2, verbose=-1)},
            freq="D",
            lags=[1, 2, 3, 7, 14, 21, 28],
            lag_transforms={1: [RollingMean(7), RollingMean(28)]},
            date_features=["dayofweek", "dayofyear"],
            target_transforms=[LocalStandardScaler()],
        )
        model.fit(past, static_features=[], prediction_intervals=PredictionIntervals(n_windows=2, h=horizon))
        result = model.predict(horizon, level=[80], X_df=table[table.y.isna()].drop(columns="y"))
    result = result.rename(columns={"unique_id": "series", "ds": "time", "forecast-lo-80": "lo80", "forecast-hi-80": "hi80"})
    result.to_csv(target, index=False)


if __name__ == "__main__":
    main()
