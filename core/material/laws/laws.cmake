# One line registers a law: its name, which is also its file's, and its class template.
matident_law(isotropic_elastic IsotropicElastic)
matident_law(orthotropic_elastic OrthotropicElastic)
matident_law(linear_viscoelastic LinearViscoelastic)
