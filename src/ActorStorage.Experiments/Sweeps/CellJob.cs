using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Output;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Experiments.Estimation;
using ActorStorage.Protocol;

namespace ActorStorage.Experiments.Sweeps;

/// <summary>All that decides a cell's estimate. It and its answer can travel to another process as text.</summary>
/// <param name="ScenarioText">Names every key.</param>
internal sealed record CellJob(string ScenarioText, Question Question)
{
    // Raised whenever the estimator changes so that its earlier answers should not be reused.
    private const int EstimatorRevision = 2;

    /// <summary>On one line, and strict about what is missing.</summary>
    public static JsonSerializerOptions Json { get; } =
        new(JsonText.Options)
        {
            WriteIndented = false,
            RespectNullableAnnotations = true,
            RespectRequiredConstructorParameters = true,
        };

    /// <summary>The worker's side: from the text of a job to that of its answer.</summary>
    public static string Answer(string jobText, int threads)
    {
        var job = JsonSerializer.Deserialize<CellJob>(jobText, Json)!;
        try
        {
            var estimate = new Estimator(job.Question, threads).Run(Scenario.Parse(job.ScenarioText));
            return JsonSerializer.Serialize(new Outcome(estimate, null), Json);
        }
        catch (BadInputException bad)
        {
            return JsonSerializer.Serialize(new Outcome(null, bad.Message), Json);
        }
    }

    public static Estimate ReadAnswer(string answer)
    {
        var outcome = JsonSerializer.Deserialize<Outcome>(answer, Json)!;
        return outcome.Estimate ?? throw new BadInputException(Assertion.NotNull(outcome.Refusal));
    }

    public string ToText() => JsonSerializer.Serialize(this, Json);

    /// <summary>
    /// The key under which the answer is cached. It includes the release, which may draw other samples, and leaves out
    /// the time limit, which matters only to an estimate that reaches it.
    /// </summary>
    public string Fingerprint()
    {
        var untimed = this with { Question = Question with { TimeLimit = Duration.Never } };
        var text = $"{typeof(CellJob).Assembly.GetName().Version} {EstimatorRevision} {untimed.ToText()}";
        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)));
    }

    /// <summary>A worker's answer: the estimate, or else why the cell's input was refused.</summary>
    private sealed record Outcome(Estimate? Estimate, string? Refusal);
}
