# What `rslab publish` keeps live. A file for --controls has the same form.
#
# Under a page's name, each control has a list of stops, `all`, or the one value that it is fixed at.
# Controls are named as in the page's link. In a lesson, a number picks one of its panels.

best:
  alpha: [0.01, 0.05, 0.2]
  delta: [0.5, 1, 2]
  k: [2, 5, 10, 20]
  n0: [5, 10, 30]
  means: [slippage, spaced, equal]
  sds: [common, increasing, decreasing, random, uniform]

standard:
  preset: all
  mu0: [0, 2, 4, 6]
  alpha: [0.05, 0.2]
  k: [5, 20]
  sigma: [1, 2, 4]
  screen: [none, fss, stb]

nonnormal:
  view: all
  shape: [bernoulli, normal, exponential, lognormal]
  mean: [0.01, 0.05, 0.2, 0.5]
  alpha: [0.01, 0.05, 0.2]
  delta: [0.05, 0.1, 0.2]
  k: [2, 10, 50]
  family: all
  pilot_factor: [1, 2, 10]

audit:
  procedure: [rinott, kn, tssd, nsgs]
  shape: [normal, exponential, lognormal, disaster]
  batch: [1, 5]
  n0: [5, 10, 30]
  sigma: [1, 2.5]

watch:
  procedure: [kn, tssd, mss, rinott, nsgs, anytime, ocba, basic, ng, fsp, capc]
  rival: [none, kn]
