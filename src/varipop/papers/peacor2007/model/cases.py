"""The growth curves of the paper's figures, as their captions give them."""

from dataclasses import replace

from varipop.models.putter import Growth

FINAL_SIZE = 10.0
EXPONENTS = (0.5, 0.7, 0.9, 1.0, 1.1, 1.3)

FIG1 = {
    "1a": [Growth(b1=b1) for b1 in EXPONENTS],
    "1b": [Growth(b1=0.9, a2=0.5, b2=b2) for b2 in (0.6, 0.9, 1.1)],
    "1c": [Growth(b1=1.1, a2=0.5, b2=b2) for b2 in (0.9, 1.1, 1.3)],
}

NO_LOSS, LOSS = "No loss", "With loss"
FIG2 = {NO_LOSS: Growth(b1=0.8, b2=0.6), LOSS: Growth(b1=0.8, a2=0.8, b2=0.6)}
FIG2_TIME = 24.0  # not printed; chosen to give the growth that the text describes

# The caption's exponents contradict its conclusion, so we also exchange them.
NO_LOSS_POOR, LOSS_POOR = "No loss, half the resource", "With loss, half the resource"
FIG3 = {
    figure: {
        NO_LOSS: growth,
        NO_LOSS_POOR: replace(growth, a1=0.5),
        LOSS: replace(growth, a2=0.3),
        LOSS_POOR: replace(growth, a1=0.5, a2=0.3),
    }
    for figure, growth in {"3a": Growth(b2=0.75), "3b": Growth(b1=0.75)}.items()
}
FIG3_SIZE = 40.0  # the end of the printed axis

FIG4_B1, FIG4_GROWTH = 0.75, 20.0
FIG4 = {"Supply 1": 1.0, "Supply 7": 7.0}  # cR a head, which the paper leaves open

BASE, LESS_GAIN, MORE_LOSS = "Base case", "Reduced gain", "Increased loss"
FIG5 = {BASE: Growth(), LESS_GAIN: Growth(a1=0.75), MORE_LOSS: Growth(a2=0.32, b2=0.75)}

LOGISTIC, LOGISTIC_TIME = Growth(a2=1 / 20, b2=2), 2.0  # eq. A.8 is a case of eq. 7
LOGISTIC_MEAN, LOGISTIC_CV = 5.0, 0.316

# The isopod Idotea baltica, as the Discussion quotes it. No coefficient of loss is given.
ISOPOD = {"cold": Growth(b1=0.94, a2=0.5, b2=0.68), "warm": Growth(b1=0.71, a2=0.5, b2=1.14)}

# Exponential and length-based von Bertalanffy growth: final size is linear in initial size.
LINEAR = (Growth(), Growth(b1=0, a2=0.2))

# Table 2 is computed at a size that every pair of exponents can reach.
TABLE2_SIZE, TABLE2_LOSSES = 2.0, (0.0, 0.25, 0.5)
