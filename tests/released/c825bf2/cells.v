module cells(door, armed, smoke, bell);
  input door, armed, smoke;
  output bell;
  wire entry;
  AND2X1 u1(.A(door), .B(armed), .Y(entry));
  \$_OR_ u2(.A(entry), .B(smoke), .Y(bell));
endmodule
