      SUBROUTINE UMAT(STRESS, STATEV, DDSDDE, SSE, SPD, SCD, RPL,
     &  DDSDDT, DRPLDE, DRPLDT, STRAN, DSTRAN, TIME, DTIME, TEMP, DTEMP,
     &  PREDEF, DPRED, CMNAME, NDI, NSHR, NTENS, NSTATV, PROPS, NPROPS,
     &  COORDS, DROT, PNEWDT, CELENT, DFGRD0, DFGRD1, NOEL, NPT, LAYER,
     &  KSPT, JSTEP, KINC)
      IMPLICIT DOUBLE PRECISION (A-H, O-Z), LOGICAL (L)
      INTEGER LAYER
      CHARACTER*80 CMNAME
      PARAMETER (NP = <props>, NS = <states>, LFINIT = <finite>)
      DIMENSION STRESS(NTENS), STATEV(*), DDSDDE(NTENS,NTENS),
     &  DDSDDT(NTENS), DRPLDE(NTENS), STRAN(NTENS), DSTRAN(NTENS),
     &  TIME(2), PREDEF(*), DPRED(*), PROPS(NPROPS), COORDS(3),
     &  DROT(3,3), DFGRD0(3,3), DFGRD1(3,3), JSTEP(*)
      DIMENSION ONE(3,3), H(3,3), R(3,3), D(3,3), TAU(6), PLUS(6),
     &  SMINUS(6), C(6,6), STATE(NS+1), SPARE(NS+1), IROW(6), ICOL(6),
     &  MAP(6)
      DATA ONE /1D0, 0D0, 0D0, 0D0, 1D0, 0D0, 0D0, 0D0, 1D0/
      DATA IROW /1, 2, 3, 1, 1, 2/, ICOL /1, 2, 3, 2, 3, 3/

      IF (NPROPS .LT. NP .OR. NDI .LT. 2 .OR.
     &    NSTATV .LT. NS + MERGE(0, 9, LFINIT)) THEN
        WRITE (*,*) 'UMAT: check CONSTANTS, *DEPVAR and the element.'
        STOP 1
      END IF
      DO K = 1, NTENS
        MAP(K) = MERGE(K, K - NDI + 3, K .LE. NDI)
      END DO
      DT = MAX(DTIME, 1D-20)

! H is the displacement gradient, or the small strain. R is how far
! the material has turned under that.
      IF (LFINIT) THEN
        H = DFGRD1 - ONE
        R = ONE
      ELSE
        H = 0
        DO K = 1, NTENS
          H(IROW(MAP(K)),ICOL(MAP(K))) = STRAN(K) + DSTRAN(K)
        END DO
        H = (H + TRANSPOSE(H))/2
        R = MATMUL(DROT, ONE + RESHAPE(STATEV(NS+1:NS+9), (/3, 3/)))
      END IF

! In plane stress, Newton's method finds the thickness.
      IF (NDI .EQ. 2) THEN
        H(3,3) = 0
        IF (LFINIT) H(3,3) =
     &    1/(DFGRD1(1,1)*DFGRD1(2,2) - DFGRD1(1,2)*DFGRD1(2,1)) - 1
        DO ITER = 1, 50
          CALL MI_LAW(PROPS, DT, H, R, STATEV, STATE, TAU, LOK)
          IF (.NOT. LOK) GO TO 90
          D = H
          D(3,3) = D(3,3) + 1D-8
          CALL MI_LAW(PROPS, DT, D, R, STATEV, STATE, PLUS, LOK)
          IF (.NOT. LOK .OR. PLUS(3) .LE. TAU(3)) GO TO 90
          CHANGE = 1D-8*TAU(3)/(PLUS(3) - TAU(3))
          H(3,3) = H(3,3) - MIN(CHANGE, (1 + H(3,3))/2)
          IF (ABS(CHANGE) .LT. 1D-12) EXIT
        END DO
        IF (ITER .GT. 50) GO TO 90
      END IF
      CALL MI_LAW(PROPS, DT, H, R, STATEV, STATE, TAU, LOK)
      IF (.NOT. LOK) GO TO 90

! The tangent of the Jaumann rate of Kirchhoff's stress, by central
! differences under the change D F of the gradient (Miehe, 1996).
      DO K = 1, 3 + NSHR
        D = 0
        D(IROW(K),ICOL(K)) = 1D-7
        D = (D + TRANSPOSE(D))/2
        IF (LFINIT) D = MATMUL(D, ONE + H)
        CALL MI_LAW(PROPS, DT, H + D, R, STATEV, SPARE, PLUS, LOK)
        IF (.NOT. LOK) GO TO 90
        CALL MI_LAW(PROPS, DT, H - D, R, STATEV, SPARE, SMINUS, LOK)
        IF (.NOT. LOK) GO TO 90
        C(:,K) = (PLUS - SMINUS)/2D-7
      END DO

      VOLUME = 1
      IF (LFINIT) THEN
        D = ONE + H
        VOLUME = D(1,1)*(D(2,2)*D(3,3) - D(2,3)*D(3,2))
     &         - D(1,2)*(D(2,1)*D(3,3) - D(2,3)*D(3,1))
     &         + D(1,3)*(D(2,1)*D(3,2) - D(2,2)*D(3,1))
      ELSE
        STATEV(NS+1:NS+9) = RESHAPE(R - ONE, (/9/))
      END IF
      DO I = 1, NTENS
        STRESS(I) = TAU(MAP(I))/VOLUME
        DO J = 1, NTENS
          SLOPE = C(MAP(I),MAP(J))
          IF (NDI .EQ. 2) SLOPE = SLOPE - C(MAP(I),3)*C(3,MAP(J))/C(3,3)
          DDSDDE(I,J) = SLOPE/VOLUME
        END DO
      END DO
      STATEV(1:NS) = STATE(1:NS)
      RETURN

! The law has no answer, so ask for a shorter increment.
   90 PNEWDT = 0.25D0
      END

! One step of the search for the root of a rising function, which is F
! at X. S holds the bracket, the values at its ends, and the end that
! moved last. It is false position with the Illinois rule, and each
! fourth step halves the bracket.
      SUBROUTINE MI_ROOT(ITER, S, X, F, LDONE)
      IMPLICIT DOUBLE PRECISION (A-H, O-Z), LOGICAL (L)
      DIMENSION S(5)
      IF (ITER .LE. 2) THEN
        S(2+ITER) = F
        S(5) = 0
        LDONE = MERGE(F .GE. 0, F .LE. 0, ITER .EQ. 1)
      ELSE
        K = MERGE(1, 2, F .LT. 0)
        IF (NINT(S(5)) .EQ. K) S(5-K) = S(5-K)/2
        S(K) = X
        S(2+K) = F
        S(5) = K
        LDONE = ABS(F) .LT. 1D-15 .OR. S(2) - S(1) .LE. 1D-15*ABS(X)
      END IF
      IF (LDONE) RETURN
      IF (ITER .EQ. 1) THEN
        X = S(2)
        RETURN
      END IF
      X = S(1) - S(3)*(S(2) - S(1))/(S(4) - S(3))
      IF (MOD(ITER, 4) .EQ. 0 .OR. .NOT. (X .GT. S(1) .AND.
     &    X .LT. S(2))) X = (S(1) + S(2))/2
      END

! The columns of V become the eigenvectors of the symmetric A, by
! Jacobi's rotations.
      SUBROUTINE MI_AXES(A, V)
      IMPLICIT DOUBLE PRECISION (A-H, O-Z)
      DIMENSION A(3,3), V(3,3), Q(3,3), ONE(3,3)
      DATA ONE /1D0, 0D0, 0D0, 0D0, 1D0, 0D0, 0D0, 0D0, 1D0/
      V = ONE
      DO ITURN = 0, 23
        I = MOD(ITURN, 3) + 1
        J = MOD(I, 3) + 1
        IF (ABS(A(I,J)) .LE. 1D-16*MAXVAL(ABS(A))) CYCLE
        RATIO = (A(J,J) - A(I,I))/(2*A(I,J))
        TANGNT = SIGN(1D0, RATIO)/(ABS(RATIO) + SQRT(1 + RATIO**2))
        Q = ONE
        Q(I,I) = 1/SQRT(1 + TANGNT**2)
        Q(J,J) = Q(I,I)
        Q(I,J) = TANGNT*Q(I,I)
        Q(J,I) = -Q(I,J)
        A = MATMUL(TRANSPOSE(Q), MATMUL(A, Q))
        A(I,J) = 0
        A(J,I) = 0
        V = MATMUL(V, Q)
      END DO
      END

! Kirchhoff's stress TAU and the STATE at the end of an increment.
! These statements were generated from the law that was fitted.
      SUBROUTINE MI_LAW(PROPS, DT, H, R, OLD, STATE, TAU, LOK)
      IMPLICIT DOUBLE PRECISION (A-H, O-Z), LOGICAL (L)
      DIMENSION PROPS(*), H(3,3), R(3,3), OLD(*), STATE(*), TAU(6),
     &  A(3,3), V(3,3), SEARCH(5)
      LOK = .FALSE.
<law>
      LOK = ALL(ABS(TAU) .LE. HUGE(1D0))
      END
