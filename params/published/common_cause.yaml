# From the test suite of SCRAM (rakhimov/scram): the probability that three trains all fail.
beta factor: "0.04308"
multiple Greek letter: "0.01630"
alpha factor: "0.05298"
