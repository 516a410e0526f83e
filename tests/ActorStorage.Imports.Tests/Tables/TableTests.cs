using System.Text;
using ActorStorage.Emulation.Input;
using ActorStorage.Imports.Tables;

namespace ActorStorage.Imports.Tests.Tables;

public sealed class TableTests : IDisposable
{
    private static readonly Column Name = new("model"),
        Days = new("drive_days");
    private readonly TempFolder _folder = new();
    private readonly List<string> _warnings = [];

    [Theory]
    [InlineData("model,drive_days\nä,1234.5\n")]
    [InlineData("sep=;\r\nModel;Drive Days\r\nä;1.234,5\r\n;\r\n")]
    [InlineData("Drives, by model\n\nMODEL\tnotes\tDriveDays\n ä \t3.5\" bay\t1\u00A0234,5")]
    [InlineData("\"drive-days\",model,\n# a remark\n\"1,234.5\",\"ä\",\ndrive-days,model,\n")]
    [InlineData("```csv\nmodel,drive_days\nä,1234.5\n```\n")]
    [InlineData("model|drive_days\nä|1'234.5")]
    public void A_table_reads_the_same_however_it_was_saved(string text)
    {
        byte[][] files =
        [
            Encoding.UTF8.GetBytes(text),
            Encoding.Unicode.GetBytes('\uFEFF' + text),
            Encoding.Latin1.GetBytes(text),
        ];
        foreach (var bytes in files)
        {
            var row = Assert.Single(
                Table.Read(_folder.Write("t.csv", bytes), [Name, Days], new(null, _warnings.Add)).Rows
            );
            Assert.Equal(("ä", 1234.5), (row.Text(Name), row.Number(Days, AllowedRange.NotNegative)));
        }
    }

    [Theory]
    [InlineData("model;drive_days\na;1.234\nb;0,5", 1234)]
    [InlineData("model;drive_days\na;1.234\nb;0.5", 1.234)]
    [InlineData("model,drive_days\na,1.234", 1.234)]
    [InlineData("model,drive_days\na,\"1,234\"\nb,\"1,234,567\"", 1234)]
    [InlineData("model;drive_days\na;0,125", 0.125)]
    [InlineData("model;drive_days\na;12,5 %", 0.125)]
    public void A_number_with_two_readings_follows_the_rest_of_the_table(string text, double first) =>
        Assert.Equal(first, DaysIn(text)[0]);

    [Fact]
    public void A_closing_row_of_totals_is_left_out_with_a_warning()
    {
        Assert.Equal([1, 2], DaysIn("model,drive_days\na,1\nb,2\nGrand Total:,3"));
        Assert.Contains("the last row is a total", Assert.Single(_warnings));
    }

    [Fact]
    public void A_guess_at_the_code_page_comes_with_a_warning()
    {
        Table.Read(_folder.Write("t.csv", Encoding.Latin1.GetBytes("model\nä")), [Name], new(null, _warnings.Add));
        Assert.Contains("read as Windows-1252", Assert.Single(_warnings));
    }

    [Fact]
    public void Invisible_characters_do_not_change_a_name()
    {
        var table = Table.Read(_folder.Write("t.csv", "model\n\u200Bä\u00A0b"), [Name], new(null, _warnings.Add));
        Assert.Equal("ä b", table.Rows[0].Text(Name));
    }

    [Fact]
    public void A_stated_decimal_mark_settles_what_the_table_does_not() =>
        Assert.Equal([1234], DaysIn("model;drive_days\na;1.234", DecimalMark.Comma));

    [Theory]
    [InlineData("model;drive_days\na;1.234", "line 2, column 'drive_days': '1.234' could be a fraction or thousands")]
    [InlineData("title\n\nmodel,drive_days\n\"a\nb\",1\nc,many", "line 6, column 'drive_days': 'many' is not a number")]
    [InlineData("model,drive_days\na,NaN", "is not a number")]
    [InlineData("model,drive_days\na,-1", "must be from 0 to 1e15, not -1")]
    [InlineData("model,drive_days\na", "line 2, column 'drive_days': the cell is empty")]
    [InlineData("model,drive_days\na,1,5", "line 2: 3 cells under a header of 2")]
    [InlineData("drive_days,model\n1,\"a\n2,b\n", "line 2: a quoted cell is not closed")]
    [InlineData("drive_days,Drive Days\n1,2", "two columns named")]
    [InlineData("model,drive_days\n", "no rows")]
    [InlineData("", "names any of: model, drive_days")]
    public void What_cannot_be_read_is_refused_with_its_place(string text, string message) =>
        Assert.Contains(message, Assert.Throws<BadInputException>(() => DaysIn(text)).Message);

    public void Dispose() => _folder.Dispose();

    private double[] DaysIn(string text, DecimalMark? mark = null) =>
        [
            .. Table
                .Read(_folder.Write("t.csv", text), [Name, Days], new(mark, _warnings.Add))
                .Rows.Select(row => row.Number(Days, AllowedRange.NotNegative)),
        ];
}
