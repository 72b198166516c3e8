# The R side of statistical.js. Prints its versions, then answers each line of input with the processor time that a
# series took, in milliseconds.
if (!suppressMessages(requireNamespace("forecast", quietly = TRUE))) quit()
cat(sprintf('{"forecast": "%s"}\n', packageVersion("forecast")))

methods <- list(
  ets = function(y, h) forecast::forecast(forecast::ets(y), h = h, PI = FALSE),
  auto.arima = function(y, h) forecast::forecast(forecast::auto.arima(y), h = h),
  thetaf = function(y, h) forecast::thetaf(y, h = h)
)

input <- file("stdin", "r")
while (length(line <- readLines(input, 1)) > 0) {
  # The quoted words of {"command": method, "args": {"season": "12", "horizon": "18", "series": ["1,2,...", ...]}},
  # which saves needing a package to read JSON.
  words <- strsplit(line, '"', fixed = TRUE)[[1]][c(FALSE, TRUE)]
  after <- function(key) words[-seq_len(match(key, words))]
  method <- methods[[after("command")[1]]]
  horizon <- as.integer(after("horizon")[1])
  season <- as.integer(after("season")[1])
  series <- lapply(strsplit(after("series"), ","), function(text) ts(as.numeric(text), frequency = season))
  spent <- system.time(for (y in series) method(y, horizon))
  cat(1000 * (spent[["user.self"]] + spent[["sys.self"]]) / length(series), "\n")
}
