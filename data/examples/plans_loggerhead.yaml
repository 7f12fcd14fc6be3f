# The choice that Crouse, Crowder and Caswell (1987) weighed: guard the beaches, or fit shrimp trawls
# with turtle excluder devices. The sizes of the effects are our own illustrations.
version: 1
plans:
  protect all eggs:
    - {scale: mortality, by: 0, stages: [eggs]}
  excluder devices:
    - scale: mortality
      by: 0.75
      stages: [large juveniles, subadults, novice breeders, remigrants, mature breeders]
  head-starting:
    - {release: 2000, stages: [small juveniles], years: [1, 20]}
