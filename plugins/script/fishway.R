# The R runner of the stage `script`: reads the request, runs the user's script and writes the
# reply, in the format of script.h. It is sourced where it sees only base, so no script can mask its
# names.

request <- file("../request", "rb")
reply <- file.path(normalizePath(".."), "reply")

get_numbers <- function() {
  values <- readBin(request, "double", readBin(request, "double"))
  replace(values, is.na(values), NA_real_)
}

get_texts <- function() {
  sizes <- get_numbers()
  texts <- readBin(readBin(request, "raw", sizes[2]), "character", sizes[1])
  Encoding(texts) <- "UTF-8"
  texts
}

get_column <- function(type) {
  values <- get_numbers()
  fits <- all(abs(values) <= .Machine$integer.max, na.rm = TRUE)
  switch(type,
    integer = if (fits) as.integer(values) else values,
    number = values,
    text = get_texts()[values],
    boolean = as.logical(values),
    date = .Date(values),
    datetime = .POSIXct(values, "UTC")
  )
}

get_table <- function() {
  rows <- get_numbers()
  columns <- get_texts()
  types <- get_texts()
  units <- structure(get_texts(), names = columns)
  frame <- structure(lapply(types, get_column),
    names = columns, row.names = seq_len(rows), class = "data.frame"
  )
  list(frame = frame, units = units[nzchar(units)])
}

get_value <- function() {
  head <- get_texts()
  if (!head[1] %in% c("list", "map")) {
    number <- get_numbers()
    return(switch(head[1], text = head[2], boolean = number == 1, number))
  }
  keys <- get_texts()
  items <- lapply(keys, function(key) get_value())
  if (head[1] == "map") {
    return(structure(items, names = keys))
  }
  alike <- all(lengths(items) == 1) && length(unique(lapply(items, class))) == 1
  if (alike && is.atomic(items[[1]])) unlist(items) else items
}

# A list in which a misspelt name is an error, where R would give NULL or a partial match.
strict <- function(items, what) structure(items, what = what, class = c("fishway_list", "list"))

get_strictly <- function(x, name) {
  if (is.character(name) && !name %in% names(x)) {
    known <- if (length(x) > 0) toString(names(x)) else "none"
    stop(sprintf("there is no %s '%s'; the stage has %s", attr(x, "what"), name, known),
      call. = FALSE
    )
  }
  .subset2(x, name)
}

# No connection is kept, since a script may close them all. R only warns of a failed write.
put <- function(values) {
  force(values)
  give_up <- function(condition) {
    cat(conditionMessage(condition), "\n", file = stderr())
    quit(status = 74)
  }
  tryCatch(
    {
      connection <- file(reply, "ab")
      writeBin(values, connection)
      close(connection)
    },
    warning = give_up,
    error = give_up
  )
}

put_numbers <- function(values) put(as.double(c(length(values), values)))

put_texts <- function(texts) {
  texts <- iconv(enc2utf8(as.character(texts)), "UTF-8", "UTF-8", sub = "byte")
  bytes <- writeBin(texts, raw())
  put_numbers(c(length(texts), length(bytes)))
  put(bytes)
}

# The line of the innermost call that is in the user's script.
current_line <- function() {
  for (call in rev(sys.calls())) {
    place <- attr(call, "srcref")
    if (identical(attr(place, "srcfile")$filename, script)) {
      return(place[1])
    }
  }
  ""
}

put_record <- function(kind, text, line = "") {
  put_texts(c(kind, trimws(paste(text, collapse = "\n"), "right"), line))
}

column_type <- function(values, name) {
  classes <- c(date = "Date", datetime = "POSIXt", text = "factor")
  found <- names(classes)[classes %in% class(values)]
  if (length(found) > 0) {
    return(found[1])
  }
  types <- c(integer = "integer", double = "number", character = "text", logical = "boolean")
  # These classes hold numbers that mean nothing without them.
  opaque <- inherits(values, c("difftime", "integer64"))
  if (opaque || NCOL(values) != 1 || !typeof(values) %in% names(types)) {
    stop(sprintf(
      "column '%s' is of class %s; a table holds numbers, text, logicals, dates and times",
      name, class(values)[1]
    ), call. = FALSE)
  }
  if (is.logical(values) && all(is.na(values))) "" else types[[typeof(values)]]
}

put_column <- function(values, type) {
  if (type == "text") {
    values <- as.character(values)
    levels <- unique(values[!is.na(values)])
    put_numbers(match(values, levels))
    put_texts(levels)
  } else {
    put_numbers(if (type == "date") floor(as.double(values)) else as.double(values))
  }
}

as_frame <- function(given, name) {
  if (!is.list(given) && !is.matrix(given) && !is.table(given)) {
    stop(sprintf("the output '%s' must be a data frame, not %s", name, class(given)[1]),
      call. = FALSE
    )
  }
  frame <- as.data.frame(given, check.names = FALSE, stringsAsFactors = FALSE)
  labelled <- any(vapply(frame, function(x) is.character(x) || is.factor(x), TRUE))
  if (is.character(attr(frame, "row.names")) && !labelled) {
    message(sprintf("the row names of '%s' are left out; put them in a column to keep them", name))
  }
  frame
}

put_table <- function(name, frame, units) {
  columns <- as.character(names(frame))
  types <- vapply(seq_along(frame), function(i) column_type(frame[[i]], columns[i]), "")
  stated <- unname(units[columns])
  put_record("output", name, current_line())
  put_numbers(nrow(frame))
  put_texts(columns)
  put_texts(types)
  put_texts(ifelse(columns %in% names(units), ifelse(stated %in% c("", NA), "-", stated), ""))
  for (i in seq_along(frame)) put_column(frame[[i]], types[i])
}

output <- function(table, ..., units = character()) {
  given <- c(if (!missing(table)) list(table = table), list(...))
  if (length(names(given)) == 0 || !all(nzchar(names(given)))) {
    stop("name each output, as in output(table = x, estimates = y)", call. = FALSE)
  }
  frames <- Map(as_frame, given, names(given))
  units <- c(character(), unlist(units))
  if (length(names(units)) != length(units)) {
    stop("name each unit's column, as in units = c(length = \"cm\")", call. = FALSE)
  }
  unknown <- setdiff(names(units), unlist(lapply(frames, names)))
  if (length(unknown) > 0) {
    stop(sprintf("`units` names '%s', which is not a column", unknown[1]), call. = FALSE)
  }
  for (i in seq_along(frames)) put_table(names(frames)[i], frames[[i]], units)
  invisible()
}

finding <- function(...) invisible(put_record("finding", paste0(...)))

fail <- function(text, line, kind = "error") {
  put_record(kind, text, line)
  quit(status = 1)
}

is_of_machine <- function(condition) {
  causes <- c(
    "No space left on device", "Disk quota exceeded", "Input/output error", "File too large",
    "problem writing to connection", "there is no package called", "unable to load shared object",
    "all (128 )?connections are in use", "unable to fork", "did not deliver (a )?result"
  )
  grepl(paste(causes, collapse = "|"), conditionMessage(condition))
}

parse_script <- function() {
  lines <- readLines(script, warn = FALSE, encoding = "UTF-8")
  if (!all(validUTF8(lines))) {
    lines <- iconv(lines, "CP1252", "UTF-8", sub = "byte")
  }
  lines <- sub("^\ufeff", "", lines)
  tryCatch(
    parse(text = lines, srcfile = srcfilecopy(script, lines), keep.source = TRUE),
    error = function(condition) {
      text <- conditionMessage(condition)
      parts <- regmatches(text, regexec("^[^\n]*?:([0-9]+):[0-9]+: ([^\n]*)", text, perl = TRUE))
      if (lengths(parts) == 3) fail(parts[[1]][3], parts[[1]][2]) else fail(text, "")
    }
  )
}

run_script <- function() {
  code <- parse_script()
  withCallingHandlers(
    source(exprs = code, echo = FALSE, print.eval = TRUE),
    packageStartupMessage = function(condition) tryInvokeRestart("muffleMessage"),
    message = function(condition) {
      put_record("note", conditionMessage(condition))
      tryInvokeRestart("muffleMessage")
    },
    warning = function(condition) {
      # A failed write is only a warning to R. That of require() is the script's to handle.
      text <- conditionMessage(condition)
      if (is_of_machine(condition) && !grepl("no package called", text)) {
        fail(text, current_line(), "machine")
      }
      # options(warn = 2) makes it an error, and a negative value silences it.
      if (getOption("warn") %in% 0:1) {
        put_record("warning", text, current_line())
        tryInvokeRestart("muffleWarning")
      }
    },
    error = function(condition) {
      kind <- if (is_of_machine(condition)) "machine" else "error"
      fail(conditionMessage(condition), current_line(), kind)
    }
  )
}

script <- get_texts()[1]
seed <- as.integer(get_numbers())
params <- get_value()
tables <- sapply(get_texts(), function(name) get_table(), simplify = FALSE)
close(request)

for (generic in c("$", "[[")) registerS3method(generic, "fishway_list", get_strictly)
# Attached, so that they outlive rm(list = ls()).
attach(name = "fishway", warn.conflicts = FALSE, list(
  inputs = strict(lapply(tables, `[[`, "frame"), "input"),
  input_units = strict(lapply(tables, `[[`, "units"), "input"),
  params = strict(params, "parameter"),
  seed = seed, output = output, finding = finding,
  conclude = finding # its name in 0.1.0
))
set.seed(seed)
put_record("start", "")
run_script()
