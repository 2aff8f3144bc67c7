module guard(input a, b, output y);
  and (y, a, b);
endmodule

module alarm(input door, armed, smoke, output bell);
  wire entry;
  guard entry_gate(.a(door), .b(armed), .y(entry));
  assign bell = entry | smoke;
endmodule
