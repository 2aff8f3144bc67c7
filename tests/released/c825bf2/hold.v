module hold(input clock, set, output reg held);
  initial held = 0;
  wire next;
  or (next, set, held);
  always @(posedge clock) held <= next;
endmodule
