# One line registers a law: its name, which is also its file's, and its class template.
matident_law(isotropic_elastic IsotropicElastic)
matident_law(orthotropic_elastic OrthotropicElastic)
matident_law(linear_viscoelastic LinearViscoelastic)
matident_law(st_venant_kirchhoff StVenantKirchhoff)
matident_law(neo_hooke NeoHooke)
matident_law(transversely_isotropic TransverselyIsotropic)
