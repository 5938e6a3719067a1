# Saves the clean files of the current folder in the forms that R's users have.
suppressMessages(library(xts))
read <- function(role) read.csv(paste0(role, ".csv"), check.names = FALSE)
frame <- read("returns")
frame$date <- dates <- as.Date(frame$date)
values <- as.matrix(frame[-1])
assets <- colnames(values)
rcov <- array(0, c(4, 4, length(dates)), list(assets, assets, format(dates)))
entries <- as.matrix(read("rcov")[-1])
for (t in seq_along(dates)) {
    lower <- matrix(0, 4, 4)
    lower[lower.tri(lower, TRUE)] <- entries[t, ]
    rcov[, , t] <- lower + t(lower) - diag(diag(lower))
}
shuffled <- rcov[c(3, 1, 4, 2), c(3, 1, 4, 2), ]

saveRDS(frame, "frame.rds")
saveRDS(frame, "old.rds", version = 2, compress = FALSE)
saveRDS(`rownames<-`(values, format(dates)), "matrix.rds", compress = "bzip2")
saveRDS(t(`rownames<-`(values, format(dates))), "across.rds")
saveRDS(xts(values, dates), "xts.rds", compress = "xz")
saveRDS(xts(values, as.POSIXct(format(dates), tz = "Pacific/Auckland")), "auckland.rds")
saveRDS(zoo(values, dates), "zoo.rds")
saveRDS(data.frame(date = sort(rep(dates, 4)), ticker = factor(assets), ret = c(t(values))),
        "long.rds")
# Compact sequences: 1:n, as.character of numbers, and the wrapper that sort leaves.
saveRDS(data.frame(n = seq_along(dates), date = as.character(as.integer(format(dates, "%Y%m%d"))),
                   values), "compact.rds")
saveRDS(shuffled, "cube.rds")
saveRDS(aperm(shuffled, c(3, 1, 2)), "days-first.rds")
saveRDS(asplit(shuffled, 3), "list.rds")
saveRDS(frame, "ascii.rds", ascii = TRUE)

helper <- compiler::cmpfun(function(x, ...) for (i in x) print(i + stats::sd(x)))
fit <- lm(AAA ~ BBB, frame)
study <- list(index = zoo(read("factors")[-1], dates), rates = read("riskfree"))
save(helper, fit, frame, study, shuffled, file = "all.RData")
