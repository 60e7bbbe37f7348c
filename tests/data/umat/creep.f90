! A standard solid with a constant Poisson ratio, for three dimensions alone. It is exact under a constant rate of strain.
! PROPS: E_inf, E1, tau1, nu. STATEV: the stress of the Maxwell element.
subroutine umat(stress, statev, ddsdde, sse, spd, scd, rpl, ddsddt, drplde, drpldt, stran, dstran, time, dtime, temp, &
                dtemp, predef, dpred, cmname, ndi, nshr, ntens, nstatv, props, nprops, coords, drot, pnewdt, celent, &
                dfgrd0, dfgrd1, noel, npt, layer, kspt, jstep, kinc)
  include 'aba_param.inc'
  character(80) cmname
  dimension stress(6), statev(6), ddsdde(6, 6), stran(6), dstran(6), props(4), hooke(6, 6)

  if (ntens /= 6) call xit
  hooke = 0
  hooke(1:3, 1:3) = props(4) / ((1 + props(4)) * (1 - 2 * props(4)))
  do i = 1, 6
    hooke(i, i) = hooke(i, i) + merge(1d0, 0.5d0, i <= 3) / (1 + props(4))
  end do
  half = dtime / (2 * props(3))
  share = merge(sinh(half) * exp(-half), 0.5d0, half < 20) / half
  statev = exp(-2 * half) * statev + props(2) * share * matmul(hooke, dstran)
  stress = props(1) * matmul(hooke, stran + dstran) + statev
  ddsdde = (props(1) + props(2) * share) * hooke
end subroutine
