// What all rubbers share is compiled here, once for each number type.
#include "core/material/math/dual.h"
#include "core/material/rubber/network_impl.h"
#include "core/material/rubber/overstress_impl.h"
#include "core/material/rubber/rubber_stress_impl.h"

namespace matident {

template class Overstress<double>;
template class Overstress<Dual>;
template class Overstress<WideDual>;

template class Network<double>;
template class Network<Dual>;
template class Network<WideDual>;

template class RubberStress<double>;
template class RubberStress<Dual>;
template class RubberStress<WideDual>;

}  // namespace matident
