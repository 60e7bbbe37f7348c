# all_laws.h calls a function template for each registered law. The property lists the laws for other folders.
function(matident_law name class)
  string(APPEND law_includes "#include \"core/material/laws/${name}.h\"\n")
  string(APPEND law_visits "  visit.template operator()<${class}>(\"${name}\");\n")
  set_property(GLOBAL APPEND PROPERTY MATIDENT_LAW_NAMES ${name})
  set_property(GLOBAL APPEND PROPERTY MATIDENT_LAW_CLASSES ${class})
  return(PROPAGATE law_includes law_visits)
endfunction()

# One line registers a law: its name, which is also its file's, and its class template.
matident_law(isotropic_elastic IsotropicElastic)
matident_law(orthotropic_elastic OrthotropicElastic)
matident_law(linear_viscoelastic LinearViscoelastic)
matident_law(st_venant_kirchhoff StVenantKirchhoff)
matident_law(compressible_neo_hooke CompressibleNeoHooke)
matident_law(transversely_isotropic TransverselyIsotropic)
matident_law(neo_hooke NeoHooke)
matident_law(mooney_rivlin MooneyRivlin)
matident_law(hartmann_neff HartmannNeff)
matident_law(yeoh Yeoh)
matident_law(arruda_boyce ArrudaBoyce)
matident_law(gent Gent)
matident_law(ogden Ogden)
matident_law(holzapfel_gasser_ogden HolzapfelGasserOgden)
matident_law(polynomial Polynomial)
matident_law(fung_demiray FungDemiray)
matident_law(veronda_westmann VerondaWestmann)
matident_law(fibre_reinforced FibreReinforced)
matident_law(holzapfel_ogden HolzapfelOgden)
matident_law(holmes_mow HolmesMow)
matident_law(ogden_foam OgdenFoam)
matident_law(von_mises VonMises)
matident_law(hill Hill)
matident_law(johnson_cook JohnsonCook)
matident_law(yld2000 Yld2000)

file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/generated/all_laws.h CONTENT [[
#pragma once
@law_includes@
namespace matident {
template <typename Visitor>
void ForEachLaw(Visitor&& visit) {
@law_visits@}
}
]] @ONLY)
