// One check of a layered min-sum decoder, with the arithmetic of docs/fixed-point.md.
// Each bus holds a signed value for each edge, edge 0 lowest.
module check_update #(
    parameter integer DEGREE = 19,
    parameter integer POSTERIOR_BITS = 8,
    parameter integer MESSAGE_BITS = 6,
    parameter integer MESSAGE_LIMIT = 31
) (
    input wire [DEGREE-1:0] used,
    input wire [DEGREE*POSTERIOR_BITS-1:0] old_posteriors,
    input wire [DEGREE*MESSAGE_BITS-1:0] old_messages,
    input wire [15:0] offset,
    input wire [15:0] scale,  // 32768 stands for 1.
    output reg [DEGREE*POSTERIOR_BITS-1:0] posteriors,
    output reg [DEGREE*MESSAGE_BITS-1:0] messages
);
  localparam integer LARGEST = (1 << (POSTERIOR_BITS - 1)) - 1;

  function integer saturated(input integer value);
    saturated = value > LARGEST ? LARGEST : value < -LARGEST ? -LARGEST : value;
  endfunction

  function integer input_of(input signed [POSTERIOR_BITS-1:0] posterior,
                            input signed [MESSAGE_BITS-1:0] message);
    input_of = saturated(posterior - message);
  endfunction

  integer e, q, size, least, second, magnitude;
  reg odd;

  always @* begin
    least = LARGEST;
    second = LARGEST;
    odd = 0;
    for (e = 0; e < DEGREE; e = e + 1) begin
      q = input_of(old_posteriors[e*POSTERIOR_BITS+:POSTERIOR_BITS],
                   old_messages[e*MESSAGE_BITS+:MESSAGE_BITS]);
      size = q < 0 ? -q : q;
      if (used[e]) begin
        odd = odd ^ (q < 0);
        second = size < least ? least : size < second ? size : second;
        least = size < least ? size : least;
      end
    end
    for (e = 0; e < DEGREE; e = e + 1) begin
      q = input_of(old_posteriors[e*POSTERIOR_BITS+:POSTERIOR_BITS],
                   old_messages[e*MESSAGE_BITS+:MESSAGE_BITS]);
      size = q < 0 ? -q : q;
      magnitude = ((size == least ? second : least) * scale + 16384) >> 15;
      magnitude = magnitude > offset ? magnitude - offset : 0;
      magnitude = magnitude > MESSAGE_LIMIT ? MESSAGE_LIMIT : magnitude;
      magnitude = odd ^ (q < 0) ? -magnitude : magnitude;
      messages[e*MESSAGE_BITS+:MESSAGE_BITS] = magnitude;
      posteriors[e*POSTERIOR_BITS+:POSTERIOR_BITS] = saturated(q + magnitude);
    end
  end
endmodule
