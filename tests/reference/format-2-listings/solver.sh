echo >> "${CALLS:-/dev/null}"
[ $1 != rods ] || cat > job.f06 <<END
1    TWO RODS                                                                                                     PAGE     1

0                                                                                                            SUBCASE 1
                                           F O R C E S   I N   R O D   E L E M E N T S     ( C R O D )
       ELEMENT           AXIAL                                     ELEMENT           AXIAL
         ID.             FORCE          TORQUE                       ID.             FORCE          TORQUE
             1       {{F:13.6e}}   0.0                                 2       {{2*F:13.6e}}   0.0
END
[ $1 != sets ] || cat > job.dat <<END
 displacements (vx,vy,vz) for set SET-1 and time  0.1000000E+01
         1  0.000000E+00  0.000000E+00 {{2*F:13.6e}}
 displacements (vx,vy,vz) for set SET-2 and time  0.1000000E+01
         1  0.000000E+00  0.000000E+00 {{F:13.6e}}
END
[ $1 != brackets ] || printf '# Time (fx fy fz) (mx my mz)\n1 ({{2*F}} 0.0 0.0) (0.0 0.0 1.0)\n' > force.dat
