using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Output;
using ActorStorage.Experiments.Reports;
using ActorStorage.Reliability.Loss;

namespace ActorStorage.Cli.Mathematics;

internal sealed class LossCommand : CalcCommand
{
    private readonly Option<int?> _dispersals = DispersalsFlag().Required(),
        _needed = NeededFlag();
    private readonly Option<string> _p = new("--p")
    {
        Description = "The chance that a node fails: one for all, or a list with one for each dispersal.",
        HelpName = "P[,P...]",
        Required = true,
    };

    public LossCommand()
        : base(
            "loss",
            "The exact chance that too few dispersals survive, beside its approximations.",
            "calc loss --dispersals 14 --needed 10 --p 0.001",
            "calc loss --dispersals 3 --needed 2 --p 1%,1%,5%"
        )
    {
        Add(_dispersals);
        Add(_needed);
        Add(_p);
    }

    protected override void Calculate(ParseResult parsed, Terminal terminal)
    {
        var code = CodeOf(parsed.GetValue(_dispersals), parsed.GetValue(_needed));
        var p = ProbabilitiesOf(parsed.GetRequiredValue(_p));
        if (p.Length == 1)
        {
            ShowEqual(code, p[0], terminal);
            return;
        }
        if (p.Length != code.Dispersals)
            throw new BadInputException(
                $"--p lists {p.Length} values for {code.Dispersals} dispersals (a fraction takes a decimal point)"
            );
        if (p.Length > MostUnequalDispersals)
            throw new BadInputException($"--p is past the limit of {MostUnequalDispersals:N0} values");
        var loss = FailureDomain.LogLoss([.. p.Select(FailureDomain.Node)], code.Needed);
        terminal.Result(new { Log10Loss = Log10(loss), Nines = Nines(loss) }, output =>
            output.WriteLine($"{Describe(code)}\nloss probability  {DescribeLoss(loss)}")
        );
    }

    private static void ShowEqual(Threshold code, double p, Terminal terminal)
    {
        var loss = code.LogLoss(p);
        var slope = code.LogSlope(p);
        var forms = LossForm
            .All.Where(_ => p is > 0 and < 1)
            .Select(form => (form.Name, Loss: form.LogLoss(code, p), InRange: form.Suits(code, p)))
            .ToList();
        var document = new
        {
            Log10Loss = Log10(loss),
            Nines = Nines(loss),
            Log10Derivative = Log10(slope),
            InflectionP = code.Inflection,
            Forms = forms.Select(form => new
            {
                form.Name,
                Log10Loss = Log10(form.Loss),
                Log10Error = Log10(form.Loss - loss),
                form.InRange,
            }),
        };
        terminal.Result(document, output =>
        {
            output.WriteLine(Describe(code));
            output.WriteLine($"loss probability  {DescribeLoss(loss)}");
            output.WriteLine($"derivative by p   {Scientific.FromLog(slope)}");
            output.WriteLine($"inflection        {(code.Inflection is { } at ? $"p = {at:g4}" : "none")}");
            if (forms is [])
                return;
            output.WriteLine();
            TextTable.Write(
                output,
                ["form", "loss", "log10", "error in log10", "meant for this case"],
                forms.Prepend(("exact", loss, true)).Select(RowOf)
            );
        });

        string[] RowOf((string Name, double Loss, bool InRange) form) =>
            [
                form.Name,
                Scientific.FromLog(form.Loss),
                double.IsFinite(form.Loss) ? $"{Log10(form.Loss):0.00000}" : "-",
                double.IsFinite(form.Loss) ? $"{Log10(form.Loss - loss):+0.000;-0.000;0}" : "-",
                form.InRange ? "yes" : "no",
            ];
    }
}
