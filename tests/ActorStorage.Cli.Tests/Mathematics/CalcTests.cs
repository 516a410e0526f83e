namespace ActorStorage.Cli.Tests.Mathematics;

public sealed class CalcTests : TableCommandTests
{
    [Theory]
    [InlineData("loss --dispersals 1000 --needed 600 --p 0.001", "log10_loss", -912.38867)]
    [InlineData("loss --dispersals 2 --needed 1 --p 10%,0.001", "log10_loss", -4)]
    [InlineData("durability --dispersals 20 --needed 17 --afr 0.405% --rebuild 6.5d", "log10_annual_loss", -11.1335)]
    [InlineData("durability --dispersals 20 --needed 17 --afr 0.405% --rebuild 6.5d --groups 100", "nines", 9.1335)]
    [InlineData("mttf --dispersals 5 --needed 3 --lifetime 10000h --rebuild 100h", "mttf_hours", 3_557_833.3333)]
    public async Task The_formulas_give_their_known_figures(string line, string field, double expected) =>
        Assert.Equal(expected, (await Json("calc " + line)).GetProperty(field).GetDouble(), 1e-4);

    [Theory]
    [InlineData("--dispersals 1000 --needed 600 --p 0.38", "hypergeometric laplace")]
    [InlineData("--dispersals 100 --needed 50 --p 0.001", "hypergeometric empirical poisson")]
    public async Task Each_form_says_whether_it_is_meant_for_the_case(string flags, string names) =>
        Assert.Equal(
            names.Split(' '),
            (await Json("calc loss " + flags))
                .GetProperty("forms")
                .EnumerateArray()
                .Where(form => form.GetProperty("in_range").GetBoolean())
                .Select(form => form.GetProperty("name").GetString())
        );

    [Fact]
    public async Task A_loss_below_the_smallest_double_is_still_printed() =>
        Assert.Contains(
            "4.086e-913 (912.39 nines)",
            (await Run("calc loss --dispersals 1000 --needed 600 --p 0.001")).Output
        );

    [Theory]
    [InlineData("part,count,p\nrack,2,0.1\nrack/node,3,0", 6, 0.01)]
    [InlineData("part,count,p,needed\nrack,2,0,2\nRack/node,2,0.5,", 2, 0.75 * 0.75)]
    public async Task A_tree_is_read_from_paths_and_counts(string table, int dispersals, double loss)
    {
        var result = await Json("calc tree FILE --needed 1", table);
        Assert.Equal(dispersals, result.GetProperty("dispersals").GetInt32());
        Assert.Equal(Math.Log10(loss), result.GetProperty("log10_loss").GetDouble(), 1e-12);
    }

    [Theory]
    [InlineData("", 20, 17)]
    [InlineData(" --markov", 20, 16)]
    [InlineData(" --max-dispersals 6", 6, 3)]
    public async Task Design_names_the_cheapest_code(string flags, int dispersals, int needed)
    {
        var cheapest = (await Json("calc design --nines 11.06 --afr 1% --rebuild 2d" + flags)).GetProperty("cheapest");
        var found = (cheapest.GetProperty("dispersals").GetInt32(), cheapest.GetProperty("needed").GetInt32());
        Assert.Equal((dispersals, needed), found);
    }

    [Fact]
    public async Task Design_says_what_it_would_take_where_no_code_will_do()
    {
        var result = await Json("calc design --nines 11 --afr 1% --rebuild 2d --max-dispersals 3");
        Assert.Contains("--max-dispersals 4 or more", result.GetProperty("reason").GetString());
    }

    [Theory]
    [InlineData("loss --dispersals 3 --needed 4 --p 0.1", "", "only 3 dispersals")]
    [InlineData("loss --dispersals 3 --needed 2 --p 1.5", "", "--p: a probability must be from 0 to 1")]
    [InlineData("loss --dispersals 3 --needed 2 --p 0,1", "", "2 values for 3 dispersals")]
    [InlineData("loss --dispersals 2 --needed 2 --p 0,001", "", "decimal point")]
    [InlineData("mttf --dispersals 3 --needed 2 --rebuild 1d", "", "either --afr or --lifetime")]
    [InlineData("durability --dispersals 3 --needed 2 --afr 1% --rebuild 0", "", "--rebuild must be")]
    [InlineData("tree FILE --needed 1", "part,p\nrack/node,0.1", "line 2, column 'part': 'rack' has no row")]
    [InlineData("tree FILE --needed 1", "part,p,count\na,0,9000\na/b,0,9000", "limit of 10,000 nodes")]
    public Task Bad_input_is_refused(string line, string table, string message) =>
        AssertRefused("calc " + line, table, message);
}
