# What a copula family in R may call. Tailfield provides these functions when it
# runs the family; source this file only to try the family in R itself.

# Describing a family ----------------------------------------------------------

# What describe() returns. Join parameters with rbind(). Each of the starts is a
# further point to climb from, as c(name = value).
description <- function(name, summary = "", parameters = NULL, starts = list()) {
  if (!is.null(parameters) && !is.data.frame(parameters)) {
    stop("join the parameters with rbind(), as in rbind(parameter(...), plane(...))")
  }
  named <- function(start) is.numeric(start) && !is.null(names(start))
  if (!is.list(starts) || !all(vapply(starts, named, NA))) {
    stop("give the starts as a list of named numbers, as in list(c(nu = 4), c(nu = 30))")
  }
  stopifnot(is.character(name), length(name) == 1, is.character(summary), length(summary) == 1)
  structure(
    list(name = name, summary = summary, parameters = parameters, starts = starts),
    class = "tailfield_description"
  )
}

# Tells the optimiser where to look for one number. With along = "x", "y" or a
# covariate it is a slope, which adds to the parameter that intercept names.
parameter <- function(name, lower, upper, start, unit = 1, fixed = FALSE,
                      along = "", intercept = "", logarithm = FALSE) {
  stopifnot(is.character(name), is.numeric(c(lower, upper, start, unit)))
  data.frame(name, lower, upper, start, unit, fixed, along, intercept, logarithm, stringsAsFactors = FALSE)
}

# The parameters of name_0 + name_1 x + name_2 y. It starts flat, its level lies
# within the bounds, and it tilts by at most slope either way.
plane <- function(name, lower, upper, start, slope, logarithm = FALSE) {
  level <- paste0(name, "_0")
  rbind(
    parameter(level, lower, upper, start, logarithm = logarithm),
    parameter(paste0(name, c("_1", "_2")), -slope, slope, 0, along = c("x", "y"), intercept = level)
  )
}

# The value of that plane at each of the model's sites.
plane_at <- function(model, name) {
  term <- function(k) model$parameters[[paste0(name, "_", k)]]
  term(0) + term(1) * model$sites$x + term(2) * model$sites$y
}

# Densities and draws ----------------------------------------------------------

# Refuses one point, so that the optimiser tries another. A failure of chol() or
# solve() does the same. Any other error fails the model.
refuse <- function(...) {
  stop(errorCondition(paste0(...), class = "tailfield_refusal"))
}

# Calls f(x, sites) once for each pattern of gaps, with the rows that have it and
# the columns, numbered in sites, that they have. Returns a number for each row.
by_gaps <- function(x, f) {
  present <- !is.na(x)
  pattern <- character(nrow(x))
  for (i in which(colSums(present) < nrow(x))) {
    pattern[!present[, i]] <- paste(pattern[!present[, i]], i)
  }
  result <- numeric(nrow(x))
  for (rows in split(seq_along(pattern), match(pattern, pattern))) {
    sites <- which(present[rows[1], ], useNames = FALSE)
    if (length(sites) == 0) next
    values <- f(x[rows, sites, drop = FALSE], sites)
    if (length(values) != length(rows)) {
      stop("its function returned ", length(values), " values for ", length(rows), " rows")
    }
    result[rows] <- values
  }
  result
}

# The log density of N(0, sigma) at each row of x.
normal_log_density <- function(x, sigma) {
  root <- chol(sigma)
  white <- backsolve(root, t(x), transpose = TRUE)
  -colSums(white^2) / 2 - sum(log(diag(root))) - ncol(x) * log(2 * pi) / 2
}

# n draws from N(0, sigma), a row each.
normal_draws <- function(n, sigma) {
  matrix(stats::rnorm(n * ncol(sigma)), n) %*% chol(sigma)
}

# Copulas of latent variables --------------------------------------------------
#
# margin(w, i) is the log density of the latent variable W at site i, for a vector
# w. It must be smooth on the whole line, so take the logarithm of a positive W.

# The log copula density of W at each row of normal scores. joint(w, sites) is the
# log density of W, and is called as by by_gaps().
latent_log_density <- function(z, joint, margin) {
  w <- z
  margins <- numeric(nrow(z))
  for (i in seq_len(ncol(z))) {
    rows <- which(!is.na(z[, i]))
    if (length(rows) == 0) next
    scores <- unique(z[rows, i]) # a prediction repeats each of them many times
    values <- .margin_table(margin, i)$value(scores)
    at <- match(z[rows, i], scores)
    w[rows, i] <- values[at]
    margins[rows] <- margins[rows] + margin(values, i)[at]
  }
  by_gaps(w, joint) - margins
}

# The normal scores of draws of W, which have a column for each site.
latent_scores <- function(w, margin) {
  for (i in seq_len(ncol(w))) {
    w[, i] <- .margin_table(margin, i)$score(w[, i])
  }
  w
}

# Integrates a margin along s, where w = sinh(sinh(s)): one even grid then serves
# both a normal tail and a Cauchy one. The grid does not move with the parameters,
# so the likelihood stays smooth in them.
.margin_table <- function(margin, i) {
  step <- 1 / 64
  density <- function(s) {
    value <- exp(margin(sinh(sinh(s)), i)) * cosh(sinh(s)) * cosh(s)
    replace(value, is.na(value), 0) # formulas overflow where no mass is left
  }
  coarse <- seq(-5.5, 5.5, by = 8 * step)
  reach <- range(0, coarse[density(coarse) > 1e-50]) + c(-8, 8) * step
  s <- seq(reach[1], reach[2], by = step)
  at_knots <- density(s)

  # Lobatto's rule of five points in each interval.
  n <- length(s)
  inner <- density(c(outer(s[-n], step * (1 + c(-1, 0, 1) * sqrt(3 / 7)) / 2, "+")))
  mass <- step / 180 * (9 * (at_knots[-n] + at_knots[-1]) + drop(matrix(inner, n - 1) %*% c(49, 64, 49)))
  total <- sum(mass)
  if (!(abs(total - 1) < 1e-4)) {
    refuse("the margin of site ", i, " integrates to ", signif(total, 5),
           "; is it a log density, smooth, and with a spread near 1 or above?")
  }

  # Each score comes from its nearer tail, where no digits are lost.
  below <- cumsum(c(0, mass)) / total
  above <- rev(cumsum(c(0, rev(mass)))) / total
  z <- sign(above - below) * stats::qnorm(pmin(below, above))
  slope <- at_knots / total / stats::dnorm(z)
  kept <- abs(z) < 13 & slope > 0
  list(
    value = function(score) sinh(sinh(stats::splinefunH(z[kept], s[kept], 1 / slope[kept])(score))),
    score = function(w) stats::splinefunH(s[kept], z[kept], slope[kept])(asinh(asinh(w)))
  )
}

# Trying a family in R ---------------------------------------------------------

# A model like those that Tailfield passes: five sites, and the parameters at their starts.
trial_model <- function(describe, options = list()) {
  point <- cbind(c(-1.4, 0.2, 1.4, -0.2, 0), c(-0.2, -1.4, 0.2, 1.4, 0))
  sites <- data.frame(id = LETTERS[1:5], x = point[, 1], y = point[, 2], elevation = c(1.4, -0.2, 0.2, -1.4, 0))
  sites$point <- point
  sites$position <- cbind(point, 0)
  described <- describe(options)$parameters
  list(
    sites = sites, omega = unname(exp(-as.matrix(stats::dist(point)) / 3)),
    parameters = as.list(stats::setNames(described$start, described$name)), options = options
  )
}
