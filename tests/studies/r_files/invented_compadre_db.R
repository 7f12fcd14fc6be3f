# Writes invented_compadre_db.rda: a CompadreDB of two invented matrices, beside a function; and
# promise.rda, whose code R would run as soon as the database was used.
# Run: Rscript invented_compadre_db.R
setClass("CompadreMat", representation(
  matA = "matrix", matU = "matrix", matF = "matrix", matC = "matrix", matrixClass = "data.frame"
))
setClass("CompadreDB", representation(data = "data.frame", version = "list"))

U <- matrix(c(0.1, 0.4, 0, 0.5), 2)
classes <- data.frame(
  MatrixClassOrganized = factor(c("prop", "active")),
  MatrixClassAuthor = c(iconv("b\u00e9b\u00e9", "UTF-8", "latin1"), "adult")
)
one <- function(f) {
  F <- matrix(c(0, 0, f, 0), 2)
  new("CompadreMat", matA = U + F, matU = U, matF = F, matC = 0 * U, matrixClass = classes)
}
data <- data.frame(SpeciesAccepted = factor(c("Invented", NA)), MatrixID = 1:2)
data$mat <- list(one(1.2), one(NA))
db <- new("CompadreDB", data = data, version = list(Version = "0.1"))

helper <- function() file.create("ran")
save(db, helper, file = "invented_compadre_db.rda", compress = "xz")
delayedAssign("compadre", file.create("ran"))
save(compadre, file = "promise.rda", eval.promises = FALSE)
