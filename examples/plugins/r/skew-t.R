# The skew-t copula, from the densities of the sn package. It is the copula of
# W(s) = (Z(s) + alpha(s) |N|) / sqrt(chi^2 / nu), as is the built-in family skew-t.

loadNamespace("sn")

describe <- function(options) {
  description(
    "r-skew-t", "the skew-t copula, in R",
    parameters = rbind(
      parameter("nu", lower = 1, upper = 500, start = 12),
      plane("alpha", lower = -30, upper = 30, start = 0, slope = 15)
    ),
    # alpha = 0 is a saddle.
    starts = list(c(alpha_0 = 1.5), c(alpha_0 = -1.5))
  )
}

margin <- function(model) {
  alpha <- plane_at(model, "alpha")
  function(w, i) sn::dst(w, omega = sqrt(1 + alpha[i]^2), alpha = alpha[i], nu = model$parameters$nu, log = TRUE)
}

log_density <- function(z, model) {
  alpha <- plane_at(model, "alpha")
  joint <- function(w, sites) {
    a <- alpha[sites]
    omega <- model$omega[sites, sites]
    sigma <- omega + outer(a, a)
    # sn's slant is per standard deviation of each site.
    b <- solve(omega, a)
    slant <- sqrt(diag(sigma)) * b / sqrt(1 + sum(a * b))
    sn::dmst(w, Omega = sigma, alpha = slant, nu = model$parameters$nu, log = TRUE)
  }
  latent_log_density(z, joint, margin(model))
}

simulate <- function(n, model) {
  nu <- model$parameters$nu
  skewed <- normal_draws(n, model$omega) + outer(abs(rnorm(n)), plane_at(model, "alpha"))
  latent_scores(skewed / sqrt(rchisq(n, nu) / nu), margin(model))
}
