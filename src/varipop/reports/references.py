"""The works that a report's methods may cite, by the names that its sentences use."""

REFERENCES = {
    "Bienvenu and Legendre 2015": "Bienvenu, F., and S. Legendre. 2015. A new approach to the "
    "generation time in matrix population models. The American Naturalist 185:834–843.",
    "Caswell 2001": "Caswell, H. 2001. Matrix Population Models. Second edition. Sinauer.",
    "Crouse et al. 1987": "Crouse, D. T., L. B. Crowder and H. Caswell. 1987. A stage-based "
    "population model for loggerhead sea turtles and implications for conservation. Ecology "
    "68:1412–1423.",
    "Dennis et al. 1991": "Dennis, B., P. L. Munholland and J. M. Scott. 1991. Estimation of "
    "growth and extinction parameters for endangered species. Ecological Monographs 61:115–143.",
    "Diebold and Mariano 1995": "Diebold, F. X., and R. S. Mariano. 1995. Comparing predictive "
    "accuracy. Journal of Business and Economic Statistics 13:253–263.",
    "Ellner et al. 2016": "Ellner, S. P., D. Z. Childs and M. Rees. 2016. Data-driven Modelling of "
    "Structured Populations. Springer.",
    "Freckleton et al. 2011": "Freckleton, R. P., W. J. Sutherland, A. R. Watkinson and S. A. "
    "Queenborough. 2011. Density-structured models for plant population dynamics. The American "
    "Naturalist.",
    "Gneiting and Raftery 2007": "Gneiting, T., and A. E. Raftery. 2007. Strictly proper scoring "
    "rules, prediction, and estimation. Journal of the American Statistical Association "
    "102:359–378.",
    "IUCN 2012": "IUCN. 2012. IUCN Red List Categories and Criteria: Version 3.1. Second edition.",
    "Lebreton et al. 1992": "Lebreton, J.-D., K. P. Burnham, J. Clobert and D. R. Anderson. 1992. "
    "Modeling survival and testing biological hypotheses using marked animals. Ecological "
    "Monographs 62:67–118.",
    "Louis 1984": "Louis, T. A. 1984. Estimating a population of parameter values using Bayes and "
    "empirical Bayes methods. Journal of the American Statistical Association 79:393–398.",
    "McCarthy and Thompson 2001": "McCarthy, M. A., and C. Thompson. 2001. Expected minimum "
    "population size as a measure of threat. Animal Conservation 4:351–355.",
    "Peacor et al. 2007": "Peacor, S. D., J. R. Bence and C. A. Pfister. 2007. The effect of "
    "size-dependent growth and environmental factors on animal size variability. Theoretical "
    "Population Biology.",
    "Pfister and Stevens 2003": "Pfister, C. A., and F. R. Stevens. 2003. Individual variation and "
    "environmental stochasticity: implications for matrix model predictions. Ecology.",
    "Rubin 1981": "Rubin, D. B. 1981. The Bayesian bootstrap. The Annals of Statistics 9:130–134.",
    "Salguero-Gómez et al. 2015": "Salguero-Gómez, R. and others. 2015. The COMPADRE Plant Matrix "
    "Database: an open online repository for plant demography. Journal of Ecology 103:202–218.",
    "Salguero-Gómez et al. 2016": "Salguero-Gómez, R. and others. 2016. COMADRE: a global data "
    "base of animal demography. Journal of Animal Ecology 85:371–384.",
    "Strong and Oakley 2013": "Strong, M., and J. E. Oakley. 2013. An efficient method for "
    "computing single-parameter partial expected value of perfect information. Medical Decision "
    "Making 33:755–766.",
    "van de Pol et al. 2010": "van de Pol, M., Y. Vindenes, B.-E. Sæther, S. Engen, B. J. Ens, K. "
    "Oosterbeek and J. M. Tinbergen. 2010. Effects of climate change and variability on population "
    "dynamics in a long-lived shorebird. Ecology 91:1192–1204.",
    "Vindenes et al. 2008": "Vindenes, Y., S. Engen and B.-E. Sæther. 2008. Individual "
    "heterogeneity in vital parameters and demographic stochasticity. The American Naturalist.",
    "Vindenes et al. 2011": "Vindenes, Y., S. Engen and B.-E. Sæther. 2011. Integral projection "
    "models for finite populations in a stochastic environment. Ecology.",
}


def cited_in(text: str) -> list[str]:
    return [reference for name, reference in REFERENCES.items() if name in text]
