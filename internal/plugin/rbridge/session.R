# R's end of the bridge. It loads a family, and answers calls until its pipe closes.
# wire.go gives the format, and family.go the order of each call's fields.
local(envir = new.env(parent = baseenv()), { # so the family can redefine nothing that is used here
  options(warn = 1) # the session never returns to the prompt, where warnings would be shown

  read_count <- function() {
    count <- readBin(requests, "double", endian = "little")
    if (length(count) == 0) quit(save = "no")
    count
  }
  read_numbers <- function() {
    count <- read_count()
    readBin(requests, "double", count, endian = "little")
  }
  read_texts <- function() {
    count <- read_count()
    bytes <- readBin(requests, "raw", count)
    texts <- readBin(bytes, "character", sum(bytes == 0))
    Encoding(texts) <- "UTF-8"
    texts
  }
  read_matrix <- function(rows) matrix(read_numbers(), rows, byrow = TRUE)
  read_named <- function(read_values) {
    keys <- read_texts()
    structure(as.list(read_values()), names = keys)
  }

  encode <- function(field) {
    if (!is.character(field)) {
      return(writeBin(as.double(c(length(field), field)), raw(), endian = "little"))
    }
    bytes <- unlist(lapply(enc2utf8(field), function(text) c(charToRaw(text), as.raw(0))))
    c(writeBin(as.double(length(bytes)), raw(), endian = "little"), bytes)
  }

  read_model <- function() {
    id <- read_texts()
    places <- read_matrix(length(id))
    covariates <- read_texts()
    columns <- lapply(structure(covariates, names = covariates), function(name) read_numbers())
    sites <- c(
      list(id = id, x = places[, 1], y = places[, 2]), columns,
      list(point = places[, 3:4, drop = FALSE], position = places[, 5:7, drop = FALSE])
    )
    list(
      sites = structure(sites, class = "data.frame", row.names = seq_along(id)),
      omega = read_matrix(length(id)),
      parameters = structure(read_named(read_numbers), class = "tailfield_parameters"),
      options = read_named(read_texts)
    )
  }

  # A plain list would answer a misspelt name with NULL, or with the parameter that starts like it.
  for (operator in c("$", "[[")) {
    registerS3method(operator, "tailfield_parameters", function(x, name) {
      if (is.character(name) && !name %in% names(x)) {
        stop("there is no parameter ", name, " among ", toString(names(x)), call. = FALSE)
      }
      .subset2(x, name)
    })
  }

  # Whichever session gets a call, and whatever it did before, the answer is the same.
  reseed <- function(seed) set.seed(seed, "Mersenne-Twister", "Inversion", "Rejection")

  shape <- function(x) {
    if (is.matrix(x)) paste("a", nrow(x), "by", ncol(x), "matrix") else paste(class(x)[1], "of length", length(x))
  }

  family <- globalenv()
  signatures <- c(describe = "options", log_density = "z, model", simulate = "n, model")

  # Each call has a function of its name, which returns the fields of the reply.
  read_arguments <- function(call) {
    switch(call,
      load = as.list(read_texts()),
      describe = list(read_named(read_texts)),
      list(read_model(), read_numbers())
    )
  }

  load <- function(helpers, file, code) {
    eval(parse(text = helpers, keep.source = FALSE), attach(NULL, name = "tailfield"))
    lines <- strsplit(code, "\r?\n")[[1]]
    eval(parse(text = lines, srcfile = srcfilecopy(file, lines), keep.source = TRUE, encoding = "UTF-8"), family)
    for (name in names(signatures)) {
      if (!is.function(family[[name]])) {
        stop("it defines no function ", name, "; write ", name, " <- function(", signatures[name], ") ...", call. = FALSE)
      }
    }
    list()
  }

  describe <- function(options) {
    found <- family$describe(options)
    if (!inherits(found, "tailfield_description")) {
      stop("describe returned ", shape(found), "; end it with description(name, summary, parameters)", call. = FALSE)
    }
    p <- found$parameters
    starts <- lapply(unname(found$starts), function(start) list(names(start), start))
    c(
      list(c(found$name, found$summary)),
      lapply(c("name", "along", "intercept"), function(column) as.character(p[[column]])),
      lapply(c("lower", "upper", "start", "unit", "fixed", "logarithm"), function(column) as.double(p[[column]])),
      list(length(starts)), unlist(starts, recursive = FALSE)
    )
  }

  log_density <- function(model, scores) {
    z <- matrix(scores, ncol = nrow(model$omega), byrow = TRUE)
    reseed(1)
    values <- family$log_density(z, model)
    if (length(values) != nrow(z) || !is.numeric(values) && !all(is.na(values))) {
      stop("log_density returned ", shape(values), " for ", nrow(z), " rows; return one number for each row", call. = FALSE)
    }
    if (anyNA(values) && all(is.na(values) == is.na(rowSums(z)))) {
      message("log_density gave NA for just the rows with gaps; by_gaps() takes the gaps out")
    }
    list(as.double(values))
  }

  simulate <- function(model, count_and_seed) {
    n <- count_and_seed[1]
    reseed(count_and_seed[2])
    z <- family$simulate(n, model)
    if (!is.numeric(z) || !identical(dim(z), c(as.integer(n), nrow(model$omega)))) {
      stop("simulate returned ", shape(z), "; return a ", n, " by ", nrow(model$omega), " matrix", call. = FALSE)
    }
    list(t(z))
  }

  # R's own message, after the last line of the family's that was reached.
  explain <- function(error, stack) {
    text <- conditionMessage(error)
    call <- conditionCall(error)
    if (!is.null(call) && !identical(call[[1]], quote(eval))) {
      text <- paste0("Error in ", sub("^family\\$", "", deparse(call, 60L)[1]), ": ", text)
    }
    for (place in rev(lapply(stack, attr, "srcref"))) {
      if (!is.null(place)) {
        return(paste0(basename(attr(place, "srcfile")$filename), ", line ", place[1], ": ", text))
      }
    }
    text
  }

  is_refusal <- function(error) {
    call <- conditionCall(error)
    inherits(error, "tailfield_refusal") || is.call(call) && deparse(call[[1]])[1] %in% c("chol.default", "solve.default")
  }

  # No connection is open while the family runs, so it may close all of them.
  repeat {
    requests <- file("/dev/fd/3", "rb", raw = TRUE)
    call <- read_texts()
    arguments <- read_arguments(call)
    close(requests)
    stack <- NULL
    fields <- tryCatch(
      withCallingHandlers(c(list("ok"), do.call(call, arguments)), error = function(error) stack <<- sys.calls()),
      error = function(error) list(c(if (is_refusal(error)) "refused" else "failed", explain(error, stack)))
    )
    replies <- file("/dev/fd/4", "wb", raw = TRUE)
    writeBin(unlist(lapply(fields, encode)), replies)
    close(replies)
  }
})
