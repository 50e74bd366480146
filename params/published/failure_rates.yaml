# Cho (2015), section 2.5. Times are in hours, and rates per million hours.
reliability: "0.832448"
hazard: "227"
mttf: "3846"
mtbf: "7546"
effective: "260"
pre_effective: "133"
equivalent: "136"
