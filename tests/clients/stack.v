// A stack of three bytes. Safe with MOST = 3; with MOST = 2 the first assertion fails after three pushes.
module stack #(parameter MOST = 3) (input clock, push, pop, input [7:0] data);
  reg [7:0] cells [0:3];
  reg [1:0] depth = 0;
  reg just_pushed = 0;
  reg [7:0] pushed;
  wire [1:0] top = depth - 2'd1;

  always @(posedge clock) begin
    just_pushed <= 0;
    if (push && depth != 3) begin
      cells[depth] <= data;
      depth <= depth + 2'd1;
      just_pushed <= 1;
      pushed <= data;
    end else if (pop && depth != 0) begin
      depth <= top;
    end
  end

  always @* begin
    assert (depth <= MOST);
    if (just_pushed) assert (cells[top] == pushed);
  end
endmodule
