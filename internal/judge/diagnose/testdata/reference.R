# Writes reference.json: Rscript reference.R
set.seed(1)
case <- function(name, z) {
  z <- round(as.numeric(z), 5)
  box <- Box.test(z, lag = min(10, sum(!is.na(z)) %/% 5), type = "Ljung-Box")
  ks <- suppressWarnings(ks.test(z, "pnorm"))
  list(name = name, scores = z, acf = acf(z, 10, plot = FALSE, na.action = na.pass)$acf[-1],
       ljung_box = list(statistic = unname(box$statistic), df = unname(box$parameter), p_value = box$p.value),
       kolmogorov_smirnov = list(statistic = unname(ks$statistic), p_value = ks$p.value))
}
cases <- list(case("noise", rnorm(120)), case("short", rnorm(31, 0.3)), case("correlated", arima.sim(list(ar = 0.4), 80)),
              case("ties", round(rnorm(60), 1)), case("gaps", replace(rnorm(110), sample(110, 25), NA)))
jsonlite::write_json(cases, "reference.json", digits = 12, auto_unbox = TRUE, na = "null")
