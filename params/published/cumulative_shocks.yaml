# Lim. Section 4.1, model 1-1: the intercept, and the coefficients of m, n, alpha and p.
regression: ["-0.00245", "0.000350", "0.000007", "-0.00103", "0.636"]
# Section 4.2. With incomplete data, we hold what is printed as the log-likelihood against Q.
samples drawn: 10000
examples:
  1-1:
    complete: {n: "10", p: "0.00197749", alpha: "1.419372", loglik: "-10.863683"}
    incomplete: {n: "10", p: "0.00122905", alpha: "1.464732", loglik: "-10.936013"}
  1-2:
    complete: {n: "20", p: "0.00080439", alpha: "0.523552", loglik: "-10.261543"}
    incomplete: {n: "18", p: "0.09492704", alpha: "0.507690", loglik: "-10.115527"}
# Section 4.3, four units: the mean probability, and Q_sys at that mean or at shock n.
text:
  - {model: 1-1, alpha: 0.25, n: 20, quantity: mean g, value: "0.0061"}
  - {model: 1-1, alpha: 0.25, n: 20, quantity: constant, value: "5.68e-7"}
  - {model: 1-1, alpha: 0.25, n: 200, quantity: mean g, value: "0.0507"}
  - {model: 1-1, alpha: 0.25, n: 200, quantity: constant, value: "0.00184"}
  - {model: 1-2, alpha: 0.007, n: 20, quantity: mean g, value: "0.0002"}
  - {model: 1-2, alpha: 0.007, n: 20, quantity: constant, value: "5.65e-13"}
  - {model: 1-2, alpha: 0.007, n: 200, quantity: mean g, value: "0.0239"}
  - {model: 1-2, alpha: 0.007, n: 200, quantity: constant, value: "0.000572"}
  - {model: 1-2, alpha: 0.007, n: 200, quantity: at n, value: "0.07"}
# At each model's second alpha and 200 shocks: constant, at the last shock, and their ratio.
pairs:
  1-1: ["0.014", "0.069", "5"]
  1-2: ["0.000572", "0.07", "122"]
  1-3: ["0.0402", "0.095", "2.4"]
  2-1: ["0.0341", "0.06", "1.8"]
  2-2: ["0.0149", "0.11", "7.4"]
  2-3: ["0.06", "0.1", "1.7"]
