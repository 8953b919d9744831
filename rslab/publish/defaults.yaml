# What `rslab publish` keeps live. A file for --controls has the same form.
#
# Under a page's name, each control has a list of stops, `all`, or the one value that it is fixed at.
# Controls are named as in the page's link. In a lesson, a number picks one of its panels.

best:
  alpha: [0.01, 0.05, 0.1, 0.2]
  delta: [0.5, 0.7, 1, 2]
  k: [2, 5, 10, 20]
  n0: [5, 10, 30]
  means: [slippage, spaced, equal]
  sds: [common, increasing, decreasing, random, uniform]

budget:
  preset: all
  budget: [150, 200, 300, 400, 600]
  k: [5, 10]
  sigma: [1.5, 2.5, 4]
  means: [slippage, spaced]
  sds: [common, increasing]

standard:
  preset: all
  detail: all
  mu0: [1, 3, 6]
  alpha: [0.05, 0.2]
  k: [10, 20]
  sigma: [1, 2, 4]
  screen: [none, fss, stb]

nonnormal:
  view: all
  procedure: [kn, rinott]
  output: [disaster, lognormal, exponential, normal]
  batch: [1, 5, 20]
  n0: [10, 30]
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
  sigma: [1, 2.5, 5]

watch:
  procedure: [kn, tssd, mss, rinott, nsgs, anytime, knpp, biz, ocba, kg, halving, basic, ng, fsp, capc]
  rival: [none, kn]
  k: [2, 4]

# The still shows a round in play.
game:
  moves: 10.10.25.5

# The lessons' stops cover what their text asks a student to try.
1-best-sample-mean:
  n: all
  k: [2, 5, 10]
  sigma: [2, 5, 10]

2-two-stages:
  1: {n0: [3, 5, 10, 20, 50, 100], sigma: [1, 2, 3, 5, 8]}
  2: {k: [5, 10, 30, 100], sigma: [0.5, 1, 2, 3, 5, 8]}

3-deciding-as-you-go:
  1: {k: [2, 4], sigma: [2, 3, 4], alpha: [0.05, 0.2]}
  2: {k: [2, 5, 10, 20, 50]}

4-when-switching-costs:
  2: {switch: all, k: [2, 10, 20], sigma: [1, 3, 5]}

5-comparing-with-a-standard:
  sigma: [1, 2, 4]

6-better-is-cheaper:
  1: {mu0: [0, 2, 6], sigma: [2, 6]}

7-not-normal:
  1: {batch: all, n0: [10, 30]}
  2: {mean: [0.005, 0.02, 0.1, 0.3], delta: [0.01, 0.03, 0.1], pilot: [auto, 1000, 10000]}

8-your-own-model:
  delta: [1, 2, 4]
  alpha: [0.01, 0.05, 0.2]
  switch: all

9-looking-whenever-you-like:
  rows: all

10-spending-a-budget:
  procedures: all
