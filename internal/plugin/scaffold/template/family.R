# A Tailfield plugin: the copula family {{.Name}}.
#
# It mixes two Gaussian copulas. On most days the correlations are omega. With some
# chance the day is widespread, and they are (1 - reach) omega + reach. To make it
# yours, change the three functions. tailfield.R shows the helpers that they may call.

describe <- function(options) {
  description(
    "{{.Name}}", "a mixture of local and widespread days",
    parameters = rbind(
      parameter("chance", lower = 0.001, upper = 0.999, start = 0.3),
      parameter("reach", lower = 0, upper = 0.99, start = 0.5)
    )
  )
}

# The log copula density of each row of z, which holds normal scores and NA in the gaps.
log_density <- function(z, model) {
  p <- model$parameters
  by_gaps(z, function(x, sites) {
    omega <- model$omega[sites, sites]
    local <- log1p(-p$chance) + normal_log_density(x, omega)
    widespread <- log(p$chance) + normal_log_density(x, (1 - p$reach) * omega + p$reach)
    joint <- pmax(local, widespread) + log1p(exp(-abs(local - widespread)))
    joint - rowSums(dnorm(x, log = TRUE)) # a copula is the joint density over the margins'
  })
}

# n draws of normal scores, with a column for each site.
simulate <- function(n, model) {
  p <- model$parameters
  share <- p$reach * (runif(n) < p$chance)
  sqrt(1 - share) * normal_draws(n, model$omega) + sqrt(share) * rnorm(n)
}
