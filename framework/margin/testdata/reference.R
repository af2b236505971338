# Writes reference.json with the package sn: Rscript reference.R
library(sn)
set.seed(1)

# Normal scores, from the nearer tail of the integrated density.
score <- function(e, slant, nu) {
  tail <- function(sign) integrate(function(v) dst(e + sign * exp(v), 0, 1, slant, nu) * exp(v), -40, 60,
                                   rel.tol = 1e-12, abs.tol = 0, subdivisions = 2000)$value
  if (e < qst(0.5, 0, 1, slant, nu)) qnorm(tail(-1)) else -qnorm(tail(1))
}
laws <- lapply(list(c(5, 5), c(-1.2, 35.6), c(0.4, 1.5), c(-30, 3.3), c(1, 400)), function(p) {
  e <- c(-300, -20, -6, -2.1, -0.3, 0, 0.05, 0.9, 3.7, 9, 55)
  e <- e[dst(e, 0, 1, p[1], p[2], log = TRUE) > -50]
  list(slant = p[1], nu = p[2], e = e, z = sapply(e, score, p[1], p[2]), log_density = dst(e, 0, 1, p[1], p[2], log = TRUE))
})

# Eight stations over 60 days, with gaps and one absent date.
sites <- data.frame(x = round(runif(8, 4e5, 6e5)), y = round(runif(8, 5.2e6, 5.5e6)), elevation = round(runif(8, 0, 900)))
values <- matrix(10, 60, 8)
for (t in 2:60) values[t, ] <- round(0.5 * values[t - 1, ] + 1e-5 * sites$x - 0.004 * sites$elevation + 0.03 * t + rst(8, 0, 2, 2, 5), 2)
values[sample(480, 20)] <- NA
values[25, ] <- NA
long <- data.frame(value = c(values), lag = c(rbind(NA, values[-60, ])), t = 1:60 - 30.5, sites[rep(1:8, each = 60), ])
fit <- selm(value ~ lag + t + I(t^2 / 100) + I((x - 5e5) / 1e5) + I((y - 5e6) / 1e5) + I(elevation / 1e3), "ST", data = na.omit(long),
            opt.method = "BFGS", control = list(reltol = 1e-15, maxit = 5000))
p <- unname(coef(fit, "DP"))
parameters <- list(intercept = p[1] - 5 * p[5] - 50 * p[6], ar_1 = p[2], trend_1 = p[3], trend_2 = p[4] / 100, slope_x = p[5] / 1e5,
                   slope_y = p[6] / 1e5, slope_elevation = p[7] / 1e3, scale = p[8], slant = p[9], nu = p[10])
jsonlite::write_json(list(laws = laws, sites = sites, values = values, loglik = fit@logL, parameters = parameters),
                     "reference.json", digits = I(14), auto_unbox = TRUE, na = "null")
