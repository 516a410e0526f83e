using ActorStorage.Emulation.Input;
using ActorStorage.Imports.Tables;

namespace ActorStorage.Imports.Tests.Tables;

public sealed class TableDatesTests
{
    private static readonly DateOnly FirstOfFebruary = new(2024, 2, 1);

    [Theory]
    [InlineData("2024-02-01")]
    [InlineData("2024/2/1")]
    [InlineData("20240201")]
    [InlineData("2024-02-01T23:59:00-08:00")]
    [InlineData("2024-02-01 0:00")]
    [InlineData("1 Feb 2024")]
    [InlineData("01-FEB-24")]
    [InlineData("February 1, 2024")]
    public void A_date_with_one_reading_needs_no_help(string cell) =>
        Assert.Equal(FirstOfFebruary, new TableDates([], null, "").Parse(cell));

    [Theory]
    [InlineData("01.02.2024", "13.02.2024", "")]
    [InlineData("2/1/24", "2/13/24", "")]
    [InlineData("2/1/24", "", "2024-02-01.csv")]
    public void A_date_with_two_follows_another_cell_or_the_files_name(string cell, string other, string file) =>
        Assert.Equal(FirstOfFebruary, new TableDates([other], null, file).Parse(cell));

    [Fact]
    public void A_stated_order_is_held_to()
    {
        var dates = new TableDates([], DateOrder.Mdy, "");

        Assert.Equal(FirstOfFebruary, dates.Parse("02/01/2024"));
        Assert.Contains("in the order mdy", Assert.Throws<BadInputException>(() => dates.Parse("13/01/2024")).Message);
    }
}
